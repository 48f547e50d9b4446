import { basename, dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { HttpOptions } from '../../shared/sources/http.ts'
import { type LocatedFile, locateOnWeb } from '../../shared/tabix/located-file.ts'
import { isWebAddress, openStore } from '../stores/open-store.ts'

/** Adds paths and s3:// addresses to what can be read everywhere. */
export async function locateFile(file: string | URL | Blob, options: HttpOptions): Promise<LocatedFile> {
  if (file instanceof Blob || !file || isWebAddress(file)) return locateOnWeb(file, options)
  const name = String(file).startsWith('file:') ? fileURLToPath(file) : String(file)
  return { source: await openStore(dirname(name)), path: basename(name), name }
}
