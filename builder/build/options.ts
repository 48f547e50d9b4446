import type { SkippedRecords } from '../../shared/indexing/findings.ts'

export interface BuildOptions {
  /** With `prefix` and `schema`, defines or redefines one index. Without them, every index is brought up to date. */
  name?: string | undefined
  /** A folder, read recursively, or one file; relative to the root. */
  prefix?: string | undefined
  schema?: string | undefined
  /** Keys are compared exactly, where otherwise case and accents are ignored. */
  caseSensitive?: boolean | undefined
  /** Numeric fields whose bounds the index holds, which speeds filters and top lists and gives plots. */
  summary?: readonly string[] | undefined
  /** Fields whose words `search` finds records by. */
  text?: readonly string[] | undefined
  /** The index reads a compressed copy of the data, sorted for its schema and kept under `_index/`. */
  pack?: boolean | undefined
  /** A GFF3 file, by path or URL, that becomes the gene table of the whole root. */
  genes?: string | undefined
  /** How many tasks run at once; by default, one for each core, or 64 on Lambda. */
  workers?: number | undefined
  /** The name or ARN of a function with the handler of `static-bioindex/lambda`, to run the tasks of an S3 root. */
  lambdaFunction?: string | undefined
  /** Read all the data, even files that have not changed. */
  rebuild?: boolean | undefined
  /** Skip the early check of the schema against a sample, for data in which a schema field is very rare. */
  skipFieldCheck?: boolean | undefined
  onProgress?: ((progress: BuildProgress) => void) | undefined
  /** Hears of what does not stop the build but that its user should know. */
  onWarning?: ((message: string) => void) | undefined
  signal?: AbortSignal | undefined
}

export interface BuildProgress {
  /** More stages may be added. */
  stage: string
  unit: 'bytes' | 'tasks'
  done: number
  total: number
}

export interface IndexReport {
  name: string
  arity: number
  schema: string
  /** False if the index was up to date, and nothing was read or written. */
  changed: boolean
  files: number
  dataBytes: number
  /** The size of the new and changed files. */
  scannedBytes: number
  records: number
  indexedRecords: number
  skipped: SkippedRecords[]
  indexBytes: number
  /** Arguments of a query that finds something. */
  example: string[]
}

export interface BuildReport {
  indexes: IndexReport[]
  /** What else was done that its user should know, such as copying compressed files. */
  notes: string[]
  /** How many genes the new gene table has, if one was given. */
  genes: number | undefined
  /** The page's URL for a bucket, or its path for a folder. */
  page: string
}
