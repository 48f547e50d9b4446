import type { OpenOptions, Root } from '../shared/query/bio-index.ts'
import { Engine } from '../shared/query/engine.ts'
import type { Source } from '../shared/sources/source.ts'
import { webSource } from '../shared/sources/web-source.ts'
import { isWebAddress, openStore } from './stores/open-store.ts'
import { ZLIB_INFLATERS } from './zlib-codecs.ts'

/** The query engine with what Node adds: folders, S3 with credentials, and zlib. */
export async function openEngine(root: Root, options: OpenOptions = {}): Promise<Engine> {
  return new Engine(await openSource(root, options), options.cacheBytes, ZLIB_INFLATERS)
}

export async function openSource(root: Root, options: OpenOptions): Promise<Source> {
  const isStore = (typeof root === 'string' || root instanceof URL) && !isWebAddress(root)
  return isStore ? openStore(root) : webSource(root, options)
}
