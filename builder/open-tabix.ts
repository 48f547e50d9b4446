import { basename, dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type LocatedFile, locateOnWeb } from '../shared/tabix/located-file.ts'
import { type TabixFile, type TabixOptions, toTabixFile } from '../shared/tabix/tabix-file.ts'
import { TabixReader } from '../shared/tabix/tabix-reader.ts'
import { isWebAddress, openStore } from './stores/open-store.ts'
import { ZLIB_INFLATERS } from './zlib-codecs.ts'

/** The Node twin of `openTabix` in shared/tabix/tabix.ts, whose declaration both share. */
export async function openTabix(file: string | URL | Blob, options: TabixOptions = {}): Promise<TabixFile> {
  const index = options.index === undefined ? undefined : await locate(options.index, options)
  return toTabixFile(
    await TabixReader.open(await locate(file, options), index, ZLIB_INFLATERS, options.signal),
  )
}

async function locate(file: string | URL | Blob, options: TabixOptions): Promise<LocatedFile> {
  if (file instanceof Blob || !file || isWebAddress(file)) return locateOnWeb(file, options)
  const name = String(file).startsWith('file:') ? fileURLToPath(file) : String(file)
  return { source: await openStore(dirname(name)), path: basename(name), name }
}
