import { decodeUtf8 } from '../../format/bytes.ts'
import type { IndexDefinition } from '../../format/head.ts'
import type { InputFile } from '../scan/scan-task.ts'
import { parseSchema, schemaFields } from '../../schema/schema.ts'

const SPARK_NULL = '__HIVE_DEFAULT_PARTITION__'

/**
 * Gives files the fields of their `name=value` folders. As in Spark, these are the names that every file has
 * below the prefix; a name that the schema uses counts wherever it stands.
 */
export function withFolderFields(
  files: readonly InputFile[],
  { prefix, schema, summary = [] }: IndexDefinition,
): InputFile[] {
  const named = [...schemaFields(parseSchema(schema)), ...summary]
  const below = files
    .filter(file => file.bytes > 0)
    .map(({ path }) => readPartitions(path.slice(prefix.length)))
  const columns = [...(below[0]?.keys() ?? [])].filter(name =>
    below.every(partitions => partitions.has(name)),
  )
  return files.map(({ path, bytes, version }) => {
    const isField = ([name, value]: [string, string]): boolean =>
      value !== SPARK_NULL && (columns.includes(name) || named.includes(name))
    const fields = [...readPartitions(path)].filter(isField)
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
