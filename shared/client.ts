import { type BioIndex, type OpenOptions, type Root, toBioIndex } from './query/bio-index.ts'
import { Engine } from './query/engine.ts'
import type { TrixOptions } from './search/trix-file.ts'
import { webSource } from './sources/web-source.ts'

export * from './public.ts'

/** Opens a root for queries. It makes no request: the first call does, and reports a wrong root. */
export async function open(root: Root, options: OpenOptions = {}): Promise<BioIndex> {
  return toBioIndex(new Engine(webSource(root, options), options.cacheBytes))
}

/**
 * Searches a UCSC trix file, with its .ixx beside it, for the ids that have a term starting with each word.
 * `ix` is a URL or, in Node, a path.
 */
export async function searchTrix(
  ix: string | URL,
  words: string | readonly string[],
  options: TrixOptions = {},
): Promise<string[]> {
  const { searchTrixFile, splitAddress } = await import('./search/trix-file.ts')
  const [folder, name] = splitAddress(ix)
  return searchTrixFile(webSource(folder, options), name, words, options)
}
