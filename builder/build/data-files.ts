import { existsSync } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { posix } from 'node:path'
import { InputError } from '../../shared/errors.ts'
import { checkReadable, chooseDataFiles } from '../../shared/indexing/files/choose-files.ts'
import { suggestName } from '../../shared/schema/nearest-name.ts'
import { quote } from '../../shared/wording.ts'
import type { Store, StoredFile } from '../stores/store.ts'

/** The files of records under a prefix, in the order of their records. */
export async function listDataFiles(
  store: Store,
  prefix: string,
  warn: (message: string) => void,
): Promise<StoredFile[]> {
  const listed = await store.list(prefix)
  if (listed.length === 0) {
    const single = await store.stat(prefix)
    if (single) return [checkReadable(single)]
    throw await nothingFound(store, prefix)
  }
  return chooseDataFiles(listed, prefix, warn)
}

async function nothingFound(store: Store, prefix: string): Promise<InputError> {
  let hint = ''
  // Listing all of a bucket for the sake of a hint could take minutes.
  if (!store.publicUrl('')) {
    if (!existsSync(store.root)) return new InputError(`The root ${store.location} does not exist.`)
    const parent = posix.dirname(prefix).replace(/^\.$/, '')
    const names = await readdir(posix.join(store.root, parent)).catch(() => [])
    hint = suggestName(
      prefix,
      names.map(name => posix.join(parent, name)).filter(path => path !== prefix),
    )
  }
  return new InputError(
    `There are no files at ${quote(prefix || '.', 200)} in ${store.location}. The prefix is relative to the root.${hint}`,
  )
}
