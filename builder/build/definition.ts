import { isAbsolute, posix, relative, sep } from 'node:path'
import { UsageError } from '../../shared/errors.ts'
import { encodeUtf8 } from '../../shared/format/bytes.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { headPath, INDEX_FOLDER, isUnderRoot } from '../../shared/format/paths.ts'
import { MAX_NAME_BYTES, MAX_SUMMARY_FIELDS, MAX_TEXT_FIELDS } from '../../shared/limits.ts'
import { parseSchema } from '../../shared/schema/schema.ts'
import { quote } from '../../shared/wording.ts'
import type { BuildOptions } from './options.ts'

/** The index that the options define, in a standard form, or undefined if they define none. */
export function definitionFrom(options: BuildOptions, root: string): IndexDefinition | undefined {
  const { name, prefix, schema, caseSensitive, pack } = options
  const summary = [...new Set(options.summary)]
  if (summary.length > MAX_SUMMARY_FIELDS || summary.includes('')) {
    throw new UsageError(`--summary takes up to ${MAX_SUMMARY_FIELDS} field names, with commas between.`)
  }
  const text = [...new Set(options.text)]
  if (text.length > MAX_TEXT_FIELDS || text.includes('')) {
    throw new UsageError(`--text takes up to ${MAX_TEXT_FIELDS} field names, with commas between.`)
  }
  if (
    name === undefined &&
    prefix === undefined &&
    schema === undefined &&
    !caseSensitive &&
    !pack &&
    summary.length + text.length === 0
  )
    return undefined
  if (name === undefined || prefix === undefined || schema === undefined) {
    const missing = Object.entries({ name, prefix, schema }).filter(([, value]) => value === undefined)
    const flags = missing.map(([option]) => `--${option}`).join(' and ')
    throw new UsageError(`An index needs --name, --prefix and --schema together; add ${flags}.`)
  }
  checkName(name)
  return {
    name,
    prefix: normalizePrefix(prefix, root),
    schema: parseSchema(schema).text,
    ...(caseSensitive && { caseSensitive }),
    ...(summary.length > 0 && { summary }),
    ...(text.length > 0 && { text }),
    ...(pack && { pack }),
  }
}

export function checkName(name: string): void {
  // Commas separate names in a list of indexes, and slashes separate the parts of a route.
  if (/^[^\p{C},/\\]+$/u.test(name) && name.trim() === name && !/^(\*|\.\.?)$/.test(name)) {
    if (encodeUtf8(name).length <= MAX_NAME_BYTES) return
  }
  throw new UsageError(
    `${quote(name)} cannot name an index. Use 1 to ${MAX_NAME_BYTES} bytes, with no comma, slash or outer space.`,
  )
}

export function headPathOf({ name, schema }: IndexDefinition): string {
  return headPath(name, parseSchema(schema).arity)
}

export function normalizePrefix(prefix: string, root: string): string {
  let path = prefix
  if (root.startsWith('s3://') && `${prefix}/`.startsWith(root)) path = prefix.slice(root.length)
  else if (isAbsolute(prefix) && isAbsolute(root)) path = relative(root, prefix)
  const isAddress = path.includes('://')
  path = posix.normalize(path.split(sep).join('/')).replace(/\/+$/, '')
  if (isAddress || !isUnderRoot(path) || path.split('/')[0] === INDEX_FOLDER) {
    throw new UsageError(
      `The prefix ${quote(prefix, 200)} must be a path under the root, outside ${INDEX_FOLDER}.`,
    )
  }
  return path === '.' ? '' : path
}
