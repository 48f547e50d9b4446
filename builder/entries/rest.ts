import type { Root } from '../../shared/query/bio-index.ts'
import { wrapFetch } from '../../shared/rest/fetch-wrapper.ts'
import { engineHandler } from '../../shared/rest/handler.ts'
import type { RestFetchOptions, RestHandler, RestOptions } from '../../shared/rest/options.ts'
import { openEngine } from '../node-engine.ts'

// The Node twins of the functions in shared/rest/rest.ts, whose declarations both share.

export function createRestHandler(root: Root, options: RestOptions = {}): RestHandler {
  return engineHandler(() => openEngine(root, options), options)
}

export function createRestFetch(root: Root, options: RestFetchOptions = {}): typeof fetch {
  return wrapFetch(createRestHandler(root, options), options.apiOrigin)
}
