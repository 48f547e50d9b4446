import { UsageError } from '../errors.ts'
import { quote } from '../wording.ts'
import { isApiPath } from './handler.ts'
import type { RestHandler } from './options.ts'

/** Stands in for the page's address where there is none. Nothing is sent to it. */
const NO_PAGE_URL = 'http://localhost/'

export function wrapFetch(handler: RestHandler, apiOrigin: string | undefined): typeof fetch {
  // Taken now, since the wrapper may be about to replace it.
  const platformFetch = fetch.bind(globalThis)
  const origin = apiOrigin === undefined ? undefined : toOrigin(apiOrigin)
  return async (input, init) => {
    const base = typeof document === 'object' ? document.baseURI : (globalThis.location?.href ?? NO_PAGE_URL)
    const address = input instanceof Request ? input.url : String(input)
    const url = URL.canParse(address, base) ? new URL(address, base) : undefined
    if (!url || !isApiCall(url, origin)) return platformFetch(input, init)
    return handler(new Request(input instanceof Request ? input : url, init))
  }
}

export function isApiCall(url: URL, origin: string | undefined): boolean {
  return isApiPath(url.pathname) && (origin === undefined || url.origin === origin)
}

export function toOrigin(address: string): string {
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address).origin
  throw new UsageError(`apiOrigin must be like https://example.org, not ${quote(address)}.`)
}
