import { FormatError, SourceError, StaleIndexError, UsageError } from '../errors.ts'
import type { Contig, Head } from '../format/head.ts'
import type { Locus } from '../schema/locus.ts'
import type * as TextSearch from '../search/text-search.ts'
import type { Source } from '../sources/source.ts'
import {
  allRecords,
  checkLimit,
  countByFile,
  countSelected,
  type FileCount,
  type ResumeOptions,
  selectedRecords,
  takeRecords,
} from './answers.ts'
import type { Batch } from './batch.ts'
import { ByteCache } from './cache.ts'
import type * as Completion from './completion.ts'
import { Directory } from './directory.ts'
import type { FileDensity } from './file-density.ts'
import { readNumberedLines } from './file-reader.ts'
import { type Gene, genesInRegion } from './genes.ts'
import type { IndexReader } from './index-reader.ts'
import { WEB_INFLATERS } from './inflaters.ts'
import type {
  AllOptions,
  CallOptions,
  CountOptions,
  KeysOptions,
  MatchOptions,
  OverviewOptions,
  QueryOptions,
  SearchOptions,
} from './options.ts'
import type { OverviewBin } from './overview.ts'
import { type Choices, resolveLocus, resolveSelection } from './resolve.ts'
import { collect } from './results.ts'
import { SharedLoads } from './shared-loads.ts'

const DEFAULT_CACHE_BYTES = 64 * 1024 * 1024
const DEFAULT_BIN_COUNT = 1000

export interface StartOptions {
  /** Called before the first batch, with the build that answers and the regions that were understood. */
  onStart?: ((head: Head, regions: Locus[]) => void) | undefined
}

type FindIndex = (signal: AbortSignal) => Promise<IndexReader>

// These load on demand, which keeps the core client small.
const loadSearch = (): Promise<typeof TextSearch> => import('../search/text-search.ts')
const loadCompletion = (): Promise<typeof Completion> => import('./completion.ts')

/** The one query engine, under the library, the commands and the page. It works in batches. */
export class Engine {
  readonly directory: Directory
  /** The root, for people to read. */
  readonly location: string

  constructor(source: Source, cacheBytes = DEFAULT_CACHE_BYTES, inflaters = WEB_INFLATERS) {
    this.location = source.location
    this.directory = new Directory({
      source,
      cache: new ByteCache(cacheBytes),
      loads: new SharedLoads(),
      ...inflaters,
    })
  }

  query(
    name: string,
    args: Choices,
    options: QueryOptions & StartOptions & ResumeOptions = {},
  ): AsyncGenerator<Batch> {
    const { directory } = this
    return this.onOneBuild(this.exact(name, args.length), options, async function* (index, signal) {
      const selection = await resolveSelection(directory, index, args, options, signal)
      options.onStart?.(index.head, [...new Set(selection.targets.flatMap(({ regions }) => regions ?? []))])
      yield* selectedRecords(index, selection, options, signal)
    })
  }

  all(name: string, options: AllOptions & StartOptions = {}): AsyncGenerator<Batch> {
    const find: FindIndex = signal => this.directory.lowestIndex(name, 0, signal)
    return this.onOneBuild(find, options, (index, signal) => {
      options.onStart?.(index.head, [])
      return allRecords(index, options, signal)
    })
  }

  search(
    name: string,
    words: readonly string[],
    options: SearchOptions & StartOptions = {},
  ): AsyncGenerator<Batch> {
    const find: FindIndex = async signal => (await loadSearch()).findTextIndex(this.directory, name, signal)
    return this.onOneBuild(find, options, async function* (index, signal) {
      const { searchText } = await loadSearch()
      const limit = checkLimit(options.limit)
      options.onStart?.(index.head, [])
      yield* takeRecords(searchText(index, words.join(' '), limit, !!options.withPath, signal), limit)
    })
  }

  async count(name: string, args: Choices, options: CountOptions = {}): Promise<number> {
    if (args.length === 0) {
      if (options.where !== undefined || options.files)
        throw new UsageError('A filter needs the arguments of a query. The locus may be *.')
      return (await this.directory.lowestIndex(name, 0, options.signal)).head.records
    }
    return this.once(this.exact(name, args.length), options, async (index, signal) => {
      return countSelected(
        index,
        await resolveSelection(this.directory, index, args, options, signal),
        signal,
      )
    })
  }

  files(name: string, args: Choices, options: CountOptions = {}): Promise<FileCount[]> {
    return this.once(this.exact(name, args.length), options, async (index, signal) => {
      return countByFile(index, await resolveSelection(this.directory, index, args, options, signal), signal)
    })
  }

  /** For the page's heat map. */
  fileDensity(
    name: string,
    args: Choices,
    view: Locus,
    binCount: number,
    options: CallOptions = {},
  ): Promise<FileDensity[]> {
    return this.once(this.exact(name, args.length), options, async (index, signal) => {
      const { measureFileDensity } = await import('./file-density.ts')
      return measureFileDensity(
        index,
        await resolveSelection(this.directory, index, args, {}, signal),
        view,
        binCount,
        signal,
      )
    })
  }

  atLines(
    name: string,
    file: string,
    first: number,
    last: number,
    options: CallOptions & StartOptions = {},
  ): AsyncGenerator<Batch> {
    const find: FindIndex = signal => this.directory.lowestIndex(name, 0, signal)
    return this.onOneBuild(find, options, (index, signal) => {
      options.onStart?.(index.head, [])
      return readNumberedLines(index, file, first, last, signal)
    })
  }

  overview(name: string, args: Choices, options: OverviewOptions = {}): Promise<OverviewBin[]> {
    return this.once(this.exact(name, args.length), options, async (index, signal) => {
      const selection = await resolveSelection(this.directory, index, args, {}, signal)
      const { makeOverview } = await import('./overview.ts')
      return makeOverview(index, selection, options.bins ?? DEFAULT_BIN_COUNT, signal)
    })
  }

  match(
    name: string,
    args: readonly string[],
    options: MatchOptions & StartOptions & Completion.MatchResumeOptions = {},
  ): AsyncGenerator<string[]> {
    const find: FindIndex = async signal => {
      if (args.length === 0) throw new UsageError('match needs the start of a key, or * for all keys.')
      if (options.arity !== undefined) return this.directory.index(name, options.arity, signal)
      return this.directory.lowestIndex(name, args.length, signal)
    }
    return this.onOneBuild(find, options, async function* (index, signal) {
      const { matchKeys } = await loadCompletion()
      options.onStart?.(index.head, [])
      yield* matchKeys(index, args, checkLimit(options.limit), signal, options.afterKey)
    })
  }

  keys(name: string, arity: number, options: KeysOptions = {}): AsyncGenerator<string[][]> {
    return this.onOneBuild(this.exact(name, arity), options, async function* (index, signal) {
      yield* (await loadCompletion()).listKeys(index, options.columns, signal)
    })
  }

  contigs(name: string, arity: number, options: CallOptions = {}): Promise<Contig[]> {
    return this.once(this.exact(name, arity), options, (index, signal) =>
      index.stored(index.head.contigs, signal),
    )
  }

  locate(name: string, arity: number, text: string, options: CallOptions = {}): Promise<Locus> {
    return this.once(this.exact(name, arity), options, (index, signal) =>
      resolveLocus(this.directory, index, text, signal),
    )
  }

  async genes(region: Locus, { signal }: CallOptions = {}): Promise<Gene[]> {
    const regions = await this.directory.genes(signal, 'regions')
    return regions ? genesInRegion(regions, region, signal) : []
  }

  async matchGenes(prefix: string, { signal, limit }: Omit<MatchOptions, 'arity'> = {}): Promise<string[]> {
    const [names, { matchKeys }] = await Promise.all([this.directory.genes(signal), loadCompletion()])
    return names ? collect(matchKeys(names, [prefix], checkLimit(limit), signal), keys => keys) : []
  }

  private exact(name: string, arity: number): FindIndex {
    return signal => this.directory.index(name, arity, signal)
  }

  private async once<Value>(
    find: FindIndex,
    options: CallOptions,
    answer: (index: IndexReader, signal: AbortSignal) => Promise<Value>,
  ): Promise<Value> {
    const values = this.onOneBuild(find, options, async function* (index, signal) {
      yield await answer(index, signal)
    })
    return (await collect(values, value => [value]))[0]!
  }

  /**
   * Answers from one build only. If that build fails before giving anything and a newer one is published,
   * it starts over there. Reads still under way when the caller leaves are cancelled.
   */
  async *onOneBuild<Item>(
    find: FindIndex,
    { signal: outer }: CallOptions,
    answer: (index: IndexReader, signal: AbortSignal) => AsyncIterable<Item>,
  ): AsyncGenerator<Item> {
    outer?.throwIfAborted()
    const controller = new AbortController()
    const { signal } = controller
    const cancel = (): void => controller.abort(outer!.reason)
    outer?.addEventListener('abort', cancel)
    try {
      for (let index = await find(signal); ;) {
        let hasYielded = false
        try {
          for await (const item of answer(index, signal)) {
            signal.throwIfAborted()
            hasYielded = true
            yield item
          }
          return
        } catch (error) {
          // S3 says 403 for a file that gc has removed, unless the reader may list the bucket.
          const isDenied = error instanceof SourceError && error.status === 403
          if (!(error instanceof StaleIndexError || error instanceof FormatError || isDenied)) throw error
          this.directory.forget()
          const failed = index
          if (hasYielded || (index = await find(signal)).head.build === failed.head.build) throw error
        }
      }
    } finally {
      outer?.removeEventListener('abort', cancel)
      controller.abort()
    }
  }
}
