import { basename, dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type BioIndex, type OpenOptions, type Root, toBioIndex } from '../../shared/query/bio-index.ts'
import { searchTrixFile, splitAddress, type TrixOptions } from '../../shared/search/trix-file.ts'
import { openEngine, openSource } from '../node-engine.ts'
import { isWebAddress } from '../stores/open-store.ts'

export * from '../../shared/public.ts'

/** The Node twin of `open` in shared/client.ts, whose declaration both share. */
export async function open(root: Root, options?: OpenOptions): Promise<BioIndex> {
  return toBioIndex(await openEngine(root, options))
}

/** The Node twin of `searchTrix`. */
export async function searchTrix(
  ix: string | URL,
  words: string | readonly string[],
  options: TrixOptions = {},
): Promise<string[]> {
  const path = String(ix).startsWith('file:') ? fileURLToPath(ix) : String(ix)
  const [folder, name] = isWebAddress(path) ? splitAddress(path) : [dirname(path), basename(path)]
  return searchTrixFile(await openSource(folder, options), name, words, options)
}
