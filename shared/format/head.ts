import { damagedIndex, NewerFormatError } from '../errors.ts'
import type { ModelIndex } from '../gff/model-index.ts'
import type { TableLayout } from '../records/tables/layout.ts'
import type { PageRef } from './branch-page.ts'
import type { Bytes } from './bytes.ts'
import { type GzipCodec, parseJsonPage, unpackPage } from './gzip.ts'

export const FORMAT_VERSION = 1

/** Features that this release can read. A head lists those that its reader must know. */
const KNOWN_FEATURES: ReadonlySet<string> = new Set(['bgzf', 'folder-fields', 'tables'])

/** What a user said an index is. */
export interface IndexDefinition {
  name: string
  /** A folder or one file, relative to the root. */
  prefix: string
  schema: string
  /** Bio-Index's table name, which names the index's GraphQL field. */
  table?: string
  caseSensitive?: boolean
  /** Fields whose least and greatest values the tree holds. */
  summary?: string[]
  /** Fields whose words can be searched. */
  text?: string[]
  /** The index reads sorted, compressed copies of the data. */
  pack?: boolean
}

/** A JSON value that is held in place when small, and in a page of its own when not. */
export type Stored<Value> = { value: Value } | PageRef

export interface DataFile {
  path: string
  bytes: number
  records: number
  /** Absent for a plain file. */
  encoding?: 'bgzf'
  /** Fields that the file's folders give to each of its records. */
  fields?: Record<string, string>
  /** Absent for JSON lines. */
  table?: TableLayout
  /** For a copy of one file: the user's file, which is the one to name. */
  origin?: string
  /** Pairs of a line's number and its offset, about a megabyte of text apart. */
  lineMarks?: Stored<[line: number, offset: number][]>
}

/** In a page of the file table, a number in place of a layout refers to that entry of the same page. */
export type StoredDataFile = Omit<DataFile, 'table'> & { table?: TableLayout | number }

export interface Contig {
  /** As the data spells it. */
  name: string
  greatestEnd: number
}

/** A reader's checked copy of a shard's .ixx, and the CRC-32 of each block of its .ix. */
export interface PrefixGuide {
  ixx: string
  blockCrcs: number[]
}

/** One .ix and .ixx pair, which holds the terms from `firstTerm` to `lastTerm`. */
export interface PrefixShard {
  name: string
  firstTerm: string
  lastTerm: string
  bytes: number
  guide: Stored<PrefixGuide>
}

export interface Head {
  format: number
  features: string[]
  definition: IndexDefinition
  /** Names the folder of this build's immutable files. */
  build: string
  builtAt: string
  /** Every record, indexed or not. */
  records: number
  indexedRecords: number
  runs: number
  dataBytes: number
  indexBytes: number
  fields: string[]
  /** Arguments of a query that finds something. */
  example: string[]
  /** Levels of branch pages, the root included. */
  height: number
  /** The root page as stored, in base 64. */
  root: string
  /** The coarse level's tree, with its root in the form of `root`. */
  overview?: { height: number; root: Stored<string> }
  /** Without this, summaries may leave out the elements of arrays. */
  summarizesArrays?: true
  fileCount: number
  filesPerPage: number
  filePages: Stored<StoredDataFile[]>[]
  contigs: Stored<Contig[]>
  /** For each key, the shards that complete it. */
  prefixShards: Stored<PrefixShard[]>[]
  /** If the definition has text fields: the shards that list the records of each word. */
  textShards?: Stored<PrefixShard[]>
  /** If the files are GFF3 or GTF: what finds whole models. */
  models?: ModelIndex
}

export async function readHead(stored: Bytes, path: string, gunzip: GzipCodec): Promise<Head> {
  const head = parseJsonPage(await unpackPage(stored, path, gunzip), path) as Partial<Head> | null
  checkFormat(head?.format, path)
  if (!Array.isArray(head?.features) || !/^[\w-]+$/.test(head.build ?? '')) throw damagedIndex(path)
  const unknown = head.features.filter(feature => !KNOWN_FEATURES.has(feature))
  if (unknown.length > 0) throw needsUpgrade(path, `the feature ${unknown.join(', ')}`)
  return head as Head
}

/** The fields whose summaries bound every number, so that a run may be skipped on their word. */
export function fullySummarized({ definition, summarizesArrays }: Head): readonly string[] {
  return (summarizesArrays && definition.summary) || []
}

export function checkFormat(format: unknown, path: string): void {
  if (typeof format !== 'number') throw damagedIndex(path)
  if (format > FORMAT_VERSION) throw needsUpgrade(path, `format ${format}`)
}

export function needsUpgrade(path: string, what: string): NewerFormatError {
  return new NewerFormatError(
    `${path} uses ${what}, which is newer than this release can read. Upgrade static-bioindex.`,
  )
}
