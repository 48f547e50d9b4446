import { type BioIndex, type OpenOptions, type Root, toBioIndex } from '../shared/query/bio-index.ts'
import { openEngine } from './node-engine.ts'

export * from '../shared/public.ts'

/** The Node twin of `open` in shared/client.ts, whose declaration both share. */
export async function open(root: Root, options?: OpenOptions): Promise<BioIndex> {
  return toBioIndex(await openEngine(root, options))
}
