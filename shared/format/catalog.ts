import { damagedIndex } from '../errors.ts'
import { keyNames, parseSchema } from '../schema/schema.ts'
import { type Bytes, compareUtf8, encodeUtf8 } from './bytes.ts'
import { crc32 } from './crc32.ts'
import { parseJsonPage } from './gzip.ts'
import { checkFormat, FORMAT_VERSION, type Head, type IndexDefinition } from './head.ts'
import { CATALOG_PATH } from './paths.ts'

/** One index of a root. */
export interface IndexInfo {
  name: string
  /** How many arguments a query takes. */
  arity: number
  schema: string
  prefix: string
  /** Names the index's GraphQL field, if `create` was given a table name. */
  table?: string
  /** A name for each key argument; `varId|dbSNP` where there are alternatives. */
  keys: string[]
  /** Whether the last argument is a locus. */
  locus: boolean
  /** The fields named by `--summary`. */
  summary: string[]
  /** The fields named by `--text`, if there are any. */
  text?: string[]
  /** An ISO 8601 time. */
  builtAt: string
  /** Every record, indexed or not. */
  records: number
  dataBytes: number
  indexBytes: number
  /** Arguments of a query that finds something. */
  example: string[]
}

/** A definition that waits for its build. */
export type UnbuiltIndex = Pick<IndexInfo, 'name' | 'arity' | 'schema' | 'prefix' | 'keys' | 'locus'>

export interface Catalog {
  /** Whether the root has a gene table. */
  genes: boolean
  /** The built indexes. */
  indexes: IndexInfo[]
  /** Indexes that have never been built. */
  unbuilt?: UnbuiltIndex[]
  /** New definitions of built indexes, which the next build applies. */
  redefined?: UnbuiltIndex[]
}

export function describeDefinition({ name, prefix, schema: text }: IndexDefinition): UnbuiltIndex {
  const schema = parseSchema(text)
  return {
    name,
    arity: schema.arity,
    schema: schema.text,
    keys: keyNames(schema),
    locus: !!schema.locus,
    prefix,
  }
}

export function describeIndex(head: Head): IndexInfo {
  const { table, text, summary = [] } = head.definition
  const { builtAt, records, dataBytes, indexBytes, example } = head
  return {
    ...describeDefinition(head.definition),
    ...(table && { table }),
    summary,
    ...(text && { text }),
    builtAt,
    records,
    dataBytes,
    indexBytes,
    example,
  }
}

export function writeCatalog({ genes, indexes, unbuilt = [], redefined = [] }: Catalog): Bytes {
  const inOrder = (a: UnbuiltIndex, b: UnbuiltIndex): number =>
    compareUtf8(a.name, b.name) || a.arity - b.arity
  const catalog = {
    genes,
    indexes: indexes.toSorted(inOrder),
    ...(unbuilt.length > 0 && { unbuilt: unbuilt.toSorted(inOrder) }),
    ...(redefined.length > 0 && { redefined: redefined.toSorted(inOrder) }),
  }
  return encodeUtf8(`${JSON.stringify({ format: FORMAT_VERSION, crc32: checksum(catalog), catalog })}\n`)
}

export function readCatalog(bytes: Bytes): Catalog {
  const file = parseJsonPage(bytes, CATALOG_PATH) as {
    format?: unknown
    crc32?: number
    catalog?: Catalog
  } | null
  checkFormat(file?.format, CATALOG_PATH)
  if (!file?.catalog || file.crc32 !== checksum(file.catalog)) throw damagedIndex(CATALOG_PATH)
  return file.catalog
}

function checksum(catalog: Catalog): number {
  return crc32(encodeUtf8(JSON.stringify(catalog)))
}
