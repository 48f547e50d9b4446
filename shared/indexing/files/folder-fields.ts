import { COMPRESSED_NAME } from './choose-files.ts'
import { decodeUtf8 } from '../../format/bytes.ts'
import type { IndexDefinition } from '../../format/head.ts'
import type { InputFile } from '../scan/scan-task.ts'
import { fitLayout, layoutFields, type TableLayout } from '../../records/tables/layout.ts'
import { guessLocus } from '../../schema/guess-schema.ts'
import { parseSchema, schemaFields } from '../../schema/schema.ts'

/** A schema may use these as fields: a file's name, and its name without extensions. */
const FILE_FIELD = '@file'
const STEM_FIELD = '@stem'
const SPARK_NULL = '__HIVE_DEFAULT_PARTITION__'

/**
 * Gives files the fields of their `name=value` folders. As in Spark, these are the names that every file has
 * below the prefix; a name that the schema uses counts wherever it stands.
 */
export function withFolderFields(files: readonly InputFile[], definition: IndexDefinition): InputFile[] {
  const { prefix } = definition
  const named = namedFields(definition)
  const below = files
    .filter(file => file.bytes > 0)
    .map(({ path }) => readPartitions(path.slice(prefix.length)))
  const columns = [...(below[0]?.keys() ?? [])].filter(name =>
    below.every(partitions => partitions.has(name)),
  )
  return files.map(({ path, bytes, version }) => {
    const isField = ([name, value]: [string, string]): boolean =>
      value !== SPARK_NULL && (columns.includes(name) || named.includes(name))
    const name = path.slice(path.lastIndexOf('/') + 1)
    const stem = name.replace(COMPRESSED_NAME, '').replace(/(?<=.)\.\w+$/, '')
    const fields = [...readPartitions(path).set(FILE_FIELD, name).set(STEM_FIELD, stem)].filter(isField)
    return { path, bytes, version, ...(fields.length > 0 && { fields: Object.fromEntries(fields) }) }
  })
}

export function readPartitions(path: string): Map<string, string> {
  const pairs = path.matchAll(/(?<=^|\/)([^/=]+)=([^/]*)(?=\/)/g)
  return new Map(Array.from(pairs, ([, name, value]) => [unescape(name!), unescape(value!)]))
}

/** Spark escapes some ASCII as %XX, and other writers UTF-8 too. A % that is neither stays. */
function unescape(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, escapes =>
    decodeUtf8(Uint8Array.from(escapes.slice(1).split('%'), hex => parseInt(hex, 16))),
  )
}

/** The fields that a definition needs of each record. */
export function namedFields({ schema, summary = [], text = [] }: IndexDefinition): string[] {
  return [...schemaFields(parseSchema(schema)), ...summary, ...text]
}

/** Adapts a table's layout to the fields that a definition needs and its path does not give. */
export function fitFile(file: InputFile, definition: IndexDefinition): InputFile {
  if (!file.table) return file
  const named = namedFields(definition).filter(field => !Object.hasOwn(file.fields ?? {}, field))
  const table = fitLayout(file.table, named)
  return { ...file, table: { ...table, positions: positionColumns(table, definition.schema) } }
}

/** Those of the header's own locus count too, so that indexes over one table have one layout and share a scan. */
function positionColumns(table: TableLayout, schema: string): number[] {
  const { locus } = parseSchema(schema)
  const named = locus?.kind === 'fields' ? [locus.start, locus.end] : []
  const guessed = guessLocus(layoutFields(table), table).locus?.split(/[:-]/).slice(1) ?? []
  return table.columns.flatMap((name, i) => (named.includes(name) || guessed.includes(name) ? i : []))
}
