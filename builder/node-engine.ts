import type { OpenOptions, Root } from '../shared/query/bio-index.ts'
import { Engine } from '../shared/query/engine.ts'
import { webSource } from '../shared/sources/web-source.ts'
import { isWebAddress, openStore } from './stores/open-store.ts'
import { ZLIB_INFLATERS } from './zlib-codecs.ts'

/** The query engine with what Node adds: folders, S3 with credentials, and zlib. */
export async function openEngine(root: Root, options: OpenOptions = {}): Promise<Engine> {
  const isStore = (typeof root === 'string' || root instanceof URL) && !isWebAddress(root)
  return new Engine(
    isStore ? await openStore(root) : webSource(root, options),
    options.cacheBytes,
    ZLIB_INFLATERS,
  )
}
