import { type BioIndex, type OpenOptions, type Root, toBioIndex } from './query/bio-index.ts'
import { Engine } from './query/engine.ts'
import { webSource } from './sources/web-source.ts'

export * from './public.ts'

/** Opens a root for queries. It makes no request: the first call does, and reports a wrong root. */
export async function open(root: Root, options: OpenOptions = {}): Promise<BioIndex> {
  return toBioIndex(new Engine(webSource(root, options), options.cacheBytes))
}
