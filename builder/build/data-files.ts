import { readdir } from 'node:fs/promises'
import { posix } from 'node:path'
import { InputError } from '../../shared/errors.ts'
import { compareUtf8 } from '../../shared/format/bytes.ts'
import { suggestName } from '../../shared/schema/nearest-name.ts'
import { listNames, plural, quote } from '../../shared/wording.ts'
import type { Store, StoredFile } from '../stores/store.ts'

/** Spark's text output has no extension. */
const DATA_NAME = /\.(json|jsonl|ndjson)$|^part-\d+$/i

/** The files of records under a prefix, in the order of their records. */
export async function listDataFiles(
  store: Store,
  prefix: string,
  warn: (message: string) => void,
): Promise<StoredFile[]> {
  const listed = await store.list(prefix)
  if (listed.length === 0) {
    const single = await store.stat(prefix)
    if (single) return [single]
    throw await nothingFound(store, prefix)
  }
  const below = (file: StoredFile): string => file.path.slice(prefix ? prefix.length + 1 : 0)
  const visible = listed.filter(file => !isHidden(below(file)))
  const files = visible.filter(file => DATA_NAME.test(posix.basename(file.path)))
  const others = visible
    .filter(file => !DATA_NAME.test(posix.basename(file.path)))
    .map(below)
    .sort()
  if (files.length === 0) {
    const found = others.length > 0 ? `only ${listNames(others, 3)}` : 'only hidden files'
    throw new InputError(`There is no .json, .jsonl or .ndjson file under ${quote(prefix, 200)}: ${found}.`)
  }
  if (others.length > 0) {
    warn(
      `Ignored ${plural(others.length, 'file')} not named .json, .jsonl or .ndjson: ${listNames(others, 3)}.`,
    )
  }
  return files.sort((a, b) => compareUtf8(a.path, b.path))
}

/** Spark's rule: a name that starts with . or _ is hidden, unless it is a partition folder such as _type=a. */
function isHidden(path: string): boolean {
  return /(^|\/)(\.|_(?![^/]*=[^/]*\/))|\._COPYING_$|_\$folder\$$/.test(path)
}

async function nothingFound(store: Store, prefix: string): Promise<InputError> {
  let hint = ''
  // Listing all of a bucket for the sake of a hint could take minutes.
  if (!store.publicUrl('')) {
    const parent = posix.dirname(prefix).replace(/^\.$/, '')
    const names = await readdir(posix.join(store.root, parent)).catch(() => [])
    hint = suggestName(
      prefix,
      names.map(name => posix.join(parent, name)),
    )
  }
  return new InputError(
    `There are no files at ${quote(prefix || '.', 200)} in ${store.location}. The prefix is relative to the root.${hint}`,
  )
}
