import { mapInOrder, mapLimited } from '../concurrency.ts'
import { damagedIndex, isMissingFile, StaleIndexError } from '../errors.ts'
import { type PageRef, readBranchPage, type Subtree } from '../format/branch-page.ts'
import { type Bytes, fromByteString } from '../format/bytes.ts'
import { parseJsonPage, unpackPage } from '../format/gzip.ts'
import type { Contig, DataFile, Head, Stored, StoredDataFile } from '../format/head.ts'
import { readLeafPage } from '../format/leaf-page.ts'
import { pageFilePath } from '../format/paths.ts'
import { RunTable } from '../format/run-table.ts'
import { comparePositions, type SortPosition } from '../format/sort-key.ts'
import { normalizeContig } from '../schema/locus.ts'
import { parseSchema, type Schema } from '../schema/schema.ts'
import { type ByteRange, SourceFile } from '../sources/source.ts'
import { type Connection, READS_IN_FLIGHT } from './connection.ts'
import { planReads } from './read-plan.ts'

/** Roughly what a decoded branch entry takes in memory. */
const SUBTREE_BYTES = 200

export interface Tree {
  root: Subtree[]
  /** Levels of branch pages, the root included. */
  height: number
}

/** The pages of one build, decoded and cached. Everything that it reads is immutable. */
export class IndexReader {
  readonly connection: Connection
  readonly head: Head
  readonly schema: Schema
  /** The fields that have summaries. */
  readonly summarized: readonly string[]
  readonly tree: Tree
  private contigs: Map<string, string> | undefined

  private constructor(connection: Connection, head: Head, root: Bytes) {
    this.connection = connection
    this.head = head
    this.schema = parseSchema(head.definition.schema, head.definition.caseSensitive)
    this.summarized = head.definition.summary ?? []
    this.tree = { root: readBranchPage(root, 2 * this.summarized.length), height: head.height }
  }

  static async open(connection: Connection, head: Head, headPath: string): Promise<IndexReader> {
    const root = await unpackPage(fromByteString(atob(head.root)), headPath, connection.gunzip)
    return new IndexReader(connection, head, root)
  }

  /** The coarse level, which an index has if it has a locus and summaries. */
  async overviewTree(signal: AbortSignal | undefined): Promise<Tree | undefined> {
    const { overview, build } = this.head
    if (!overview) return undefined
    const stored = fromByteString(atob(await this.stored(overview.root, signal)))
    const root = await unpackPage(stored, pageFilePath(build, 0), this.connection.gunzip)
    return { root: readBranchPage(root, 2 * this.summarized.length), height: overview.height }
  }

  /** Each contig's own spelling, by its normal form. */
  async contigNames(signal: AbortSignal | undefined): Promise<ReadonlyMap<string, string>> {
    const toEntry = ({ name }: Contig): [string, string] => [normalizeContig(name), name]
    return (this.contigs ??= new Map((await this.stored(this.head.contigs, signal)).map(toEntry)))
  }

  branches(parents: readonly Subtree[], signal: AbortSignal | undefined): Promise<Subtree[][]> {
    return this.pages(parents, signal, (page, parent) => {
      const children = readBranchPage(page, 2 * this.summarized.length)
      this.checkChild(parent, children[0])
      return [children, children.length * SUBTREE_BYTES + page.length]
    })
  }

  leaves(parents: readonly Subtree[], signal: AbortSignal | undefined): Promise<RunTable[]> {
    return this.pages(parents, signal, (page, parent) => {
      const table = new RunTable(0, 2 * this.summarized.length)
      readLeafPage(page, table)
      this.checkChild(parent, table.length > 0 ? table.position(0) : undefined)
      return [table, table.usedBytes + table.text.bytes.length]
    })
  }

  async stored<Value>(stored: Stored<Value>, signal: AbortSignal | undefined): Promise<Value> {
    if ('value' in stored) return stored.value
    const path = pageFilePath(this.head.build, stored.pageFile)
    const decode = (page: Bytes): [Value, number] => [parseJsonPage(page, path) as Value, page.length * 2]
    // Sharing the decoding too means that a prefetched page is never fetched again while it inflates.
    const load = (shared: AbortSignal): Promise<Value[]> => this.pages([stored], shared, decode)
    return (await this.connection.loads.join(`${path}:${stored.pageOffset}`, signal, load))[0]!
  }

  async dataFile(file: number, signal: AbortSignal | undefined): Promise<DataFile> {
    const { filePages, filesPerPage } = this.head
    const entries = await this.stored(filePages[Math.floor(file / filesPerPage)]!, signal)
    return withOwnLayout(entries[file % filesPerPage]!, entries)
  }

  /** Every data file, a page at a time. */
  async *dataFiles(signal: AbortSignal | undefined): AsyncGenerator<DataFile[]> {
    const pages = mapInOrder(this.head.filePages, READS_IN_FLIGHT, page => this.stored(page, signal))
    for await (const entries of pages) yield entries.map(entry => withOwnLayout(entry, entries))
  }

  /** Reads from one of the build's own files. */
  readOwn(path: string, { offset, length }: ByteRange, signal: AbortSignal | undefined): Promise<Bytes> {
    return this.connection.loads.join(`${path}:${offset}+${length}`, signal, async shared => {
      try {
        return await new SourceFile(this.connection.source, path).read(length, offset, { signal: shared })
      } catch (error) {
        if (!isMissingFile(error)) throw error
        throw new StaleIndexError(
          `${path} is missing: the index was replaced, or copied in part. Query again, or rebuild it.`,
          { cause: error },
        )
      }
    })
  }

  /** A page's checksum cannot show that it is the page asked for; its first run can. */
  private checkChild(parent: Subtree, first: SortPosition | undefined): void {
    if (first && comparePositions(parent, first) === 0) return
    throw damagedIndex(pageFilePath(this.head.build, parent.pageFile))
  }

  private async pages<Ref extends PageRef, Value>(
    refs: readonly Ref[],
    signal: AbortSignal | undefined,
    decode: (page: Bytes, ref: Ref) => [value: Value, bytes: number],
  ): Promise<Value[]> {
    const { cache, gunzip } = this.connection
    const { build } = this.head
    const keyOf = (ref: PageRef): string => `${build}/${ref.pageFile}:${ref.pageOffset}`
    const values = new Map(refs.map(ref => [ref, cache.get(keyOf(ref)) as Value | undefined]))
    const reads = planReads(
      refs.filter(ref => values.get(ref) === undefined),
      ref => ({ file: ref.pageFile, offset: ref.pageOffset, length: ref.pageBytes }),
    )
    await mapLimited(reads, READS_IN_FLIGHT, async read => {
      const path = pageFilePath(build, read.file)
      const stored = await this.readOwn(path, read, signal)
      const decodings = read.items.map(async ref => {
        const at = ref.pageOffset - read.offset
        const [value, bytes] = decode(
          await unpackPage(stored.subarray(at, at + ref.pageBytes), path, gunzip),
          ref,
        )
        cache.set(keyOf(ref), value, bytes)
        values.set(ref, value)
      })
      await Promise.all(decodings)
    })
    return refs.map(ref => values.get(ref)!)
  }
}

export function withOwnLayout(entry: StoredDataFile, page: readonly StoredDataFile[]): DataFile {
  return (typeof entry.table === 'number' ? { ...entry, table: page[entry.table]!.table } : entry) as DataFile
}
