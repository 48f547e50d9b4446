import type { Root } from '../query/bio-index.ts'
import { Engine } from '../query/engine.ts'
import { webSource } from '../sources/web-source.ts'
import { wrapFetch } from './fetch-wrapper.ts'
import { engineHandler } from './handler.ts'
import type { RestFetchOptions, RestHandler, RestOptions } from './options.ts'

export type { RestFetchOptions, RestHandler, RestOptions } from './options.ts'

/** Bio-Index's routes over a root. It makes no request: the first call does, and reports a wrong root. */
export function createRestHandler(root: Root, options: RestOptions = {}): RestHandler {
  return engineHandler(async () => new Engine(webSource(root, options), options.cacheBytes), options)
}

/** A `fetch` that answers calls to `/api/bio/…` from a root, and passes all others on. */
export function createRestFetch(root: Root, options: RestFetchOptions = {}): typeof fetch {
  return wrapFetch(createRestHandler(root, options), options.apiOrigin)
}
