import { readFile } from 'node:fs/promises'
import { INDEX_FOLDER, PAGE_PATH } from '../../shared/format/paths.ts'
import { packageFile, pageScriptFile } from '../package-files.ts'
import type { Store } from '../stores/store.ts'

/** The page asks for these by name, from its own folder. */
const PAGE_SCRIPTS = ['service-worker.js', 'graphql.js']

export async function publishPage(store: Store): Promise<void> {
  await Promise.all([
    publishFile(store, packageFile('#page'), PAGE_PATH),
    ...PAGE_SCRIPTS.map(name => publishFile(store, pageScriptFile(name), `${INDEX_FOLDER}/${name}`)),
  ])
}

async function publishFile(store: Store, builtFile: string, path: string): Promise<void> {
  const [bytes, old] = await Promise.all([readFile(builtFile), store.readVersioned(path)])
  if (!old || !bytes.equals(old.bytes)) await store.write(path, bytes)
}
