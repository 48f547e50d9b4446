import { FormatError, StaleIndexError, UsageError } from '../errors.ts'
import type { Head } from '../format/head.ts'
import { sortKey } from '../format/sort-key.ts'
import type { Locus } from '../schema/locus.ts'
import type { Schema } from '../schema/schema.ts'
import type { Source } from '../sources/source.ts'
import type { Batch } from './batch.ts'
import { ByteCache } from './cache.ts'
import { listKeys, matchKeys } from './completion.ts'
import { Directory } from './directory.ts'
import { readAllFiles } from './file-reader.ts'
import type { IndexReader } from './index-reader.ts'
import { WEB_INFLATERS } from './inflaters.ts'
import type { CallOptions, KeysOptions, MatchOptions, QueryOptions } from './options.ts'
import { resolveSelection } from './resolve.ts'
import { readRuns } from './run-reader.ts'
import type { Selection } from './selection.ts'
import { SharedLoads } from './shared-loads.ts'
import { searchTree, type TreeSearch } from './tree-search.ts'

const DEFAULT_CACHE_BYTES = 64 * 1024 * 1024

export interface RecordOptions extends QueryOptions {
  /** Called before the first batch, with the build that answers and the region that was understood. */
  onStart?: ((head: Head, region: Locus | undefined) => void) | undefined
}

/** The one query engine, under the library, the commands and the page. It works in batches. */
export class Engine {
  readonly directory: Directory

  constructor(source: Source, cacheBytes = DEFAULT_CACHE_BYTES, inflaters = WEB_INFLATERS) {
    this.directory = new Directory({
      source,
      cache: new ByteCache(cacheBytes),
      loads: new SharedLoads(),
      ...inflaters,
    })
  }

  query(name: string, args: readonly string[], options: RecordOptions = {}): AsyncGenerator<Batch> {
    const { directory } = this
    const find = (signal: AbortSignal): Promise<IndexReader> => directory.index(name, args.length, signal)
    return this.onOneBuild(find, options, async function* (index, signal) {
      const limit = checkLimit(options.limit)
      const selection = await resolveSelection(directory, index, args, signal)
      const { runs } = await searchTree(index, toTreeSearch(index.schema, selection), signal)
      options.onStart?.(index.head, selection.region)
      const onRead = trackProgress(
        runs.reduce((sum, run) => sum + run.textBytes, 0),
        options,
      )
      yield* takeRecords(readRuns(index, runs, { selection, limit, signal, onRead }), limit)
    })
  }

  all(name: string, options: RecordOptions = {}): AsyncGenerator<Batch> {
    const find = (signal: AbortSignal): Promise<IndexReader> => this.directory.lowestIndex(name, 0, signal)
    return this.onOneBuild(find, options, (index, signal) => {
      options.onStart?.(index.head, undefined)
      const batches = readAllFiles(index, signal, trackProgress(index.head.dataBytes, options))
      return takeRecords(batches, checkLimit(options.limit))
    })
  }

  async count(name: string, args: readonly string[], options: CallOptions = {}): Promise<number> {
    const { directory } = this
    if (args.length === 0) return (await directory.lowestIndex(name, 0, options.signal)).head.records
    const find = (signal: AbortSignal): Promise<IndexReader> => directory.index(name, args.length, signal)
    const counts = this.onOneBuild(find, options, async function* (index, signal) {
      const selection = await resolveSelection(directory, index, args, signal)
      const search = {
        ...toTreeSearch(index.schema, selection),
        isWhollyInside: insideTest(index.schema, selection),
      }
      const { runs, countedRecords } = await searchTree(index, search, signal)
      let count = countedRecords
      for await (const { lines } of readRuns(index, runs, { selection, limit: Infinity, signal }))
        count += lines.length
      yield count
    })
    let total = 0
    for await (const count of counts) total += count
    return total
  }

  match(name: string, args: readonly string[], options: MatchOptions = {}): AsyncGenerator<string[]> {
    const find = async (signal: AbortSignal): Promise<IndexReader> => {
      if (args.length === 0) throw new UsageError('match needs the start of a key, or * for all keys.')
      if (options.arity !== undefined) return this.directory.index(name, options.arity, signal)
      return this.directory.lowestIndex(name, args.length, signal)
    }
    return this.onOneBuild(find, options, (index, signal) =>
      matchKeys(index, args, checkLimit(options.limit), signal),
    )
  }

  keys(name: string, arity: number, options: KeysOptions = {}): AsyncGenerator<string[][]> {
    const find = (signal: AbortSignal): Promise<IndexReader> => this.directory.index(name, arity, signal)
    return this.onOneBuild(find, options, (index, signal) => listKeys(index, options.columns, signal))
  }

  /**
   * Answers from one build only. If that build fails before giving anything and a newer one is published,
   * it starts over there. Reads still under way when the caller leaves are cancelled.
   */
  private async *onOneBuild<Item>(
    find: (signal: AbortSignal) => Promise<IndexReader>,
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
          if (!(error instanceof StaleIndexError || error instanceof FormatError)) throw error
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

function toTreeSearch(schema: Schema, { keys, region }: Selection): TreeSearch {
  return { key: sortKey(keys, schema.caseSensitive, region?.contig), region }
}

function insideTest(
  { locus }: Schema,
  { region }: Selection,
): (leastStart: number, greatestEnd: number) => boolean {
  if (!locus || !region) return () => true
  if (locus.kind === 'template') return () => false
  if (locus.end === undefined) return (start, end) => start >= region.start && end <= region.end
  // An empty record on either edge of the region does not overlap it.
  return (start, end) => start > region.start && end < region.end
}

function checkLimit(limit: number | undefined = Infinity): number {
  if (limit === Infinity || (Number.isInteger(limit) && limit >= 0)) return limit
  throw new UsageError(`The limit must be a whole number, 0 or more, not ${String(limit)}.`)
}

function trackProgress(bytesTotal: number, { onProgress }: QueryOptions): (bytes: number) => void {
  let bytesRead = 0
  onProgress?.({ bytesRead, bytesTotal })
  return bytes => onProgress?.({ bytesRead: (bytesRead += bytes), bytesTotal })
}

async function* takeRecords(batches: AsyncIterable<Batch>, limit: number): AsyncGenerator<Batch> {
  let left = limit
  if (left === 0) return
  for await (const batch of batches) {
    const { lines, records } = batch
    yield lines.length <= left
      ? batch
      : { ...batch, lines: lines.slice(0, left), records: records.slice(0, left) }
    if ((left -= lines.length) <= 0) return
  }
}
