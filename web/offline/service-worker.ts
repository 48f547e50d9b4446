// Keeps the page itself for when the host cannot be reached. Data never passes through here.

interface LastingEvent extends Event {
  waitUntil(work: Promise<unknown>): void
}

interface FetchEvent extends LastingEvent {
  request: Request
  respondWith(response: Promise<Response>): void
}

/** The compiler cannot load the types of workers beside those of pages. */
declare const self: {
  registration: { scope: string }
  skipWaiting(): Promise<void>
  addEventListener(type: 'install', listener: (event: LastingEvent) => void): void
  addEventListener(type: 'fetch', listener: (event: FetchEvent) => void): void
}

const CACHE_NAME = 'static-bioindex-page'
const STALL_MS = 4000
const { scope } = self.registration
const pageUrl = `${scope}index.html`

self.addEventListener('install', event => {
  event.waitUntil(
    fetch(pageUrl + location.search)
      .then(keep)
      .then(() => self.skipWaiting()),
  )
})

self.addEventListener('fetch', event => {
  const { request } = event
  const isPage = [scope, pageUrl].includes(request.url.replace(/[?#].*/s, ''))
  if (!isPage || request.mode !== 'navigate' || request.method !== 'GET') return
  const fresh = fetch(request)
  event.waitUntil(fresh.then(response => keep(response.clone())).catch(() => {}))
  event.respondWith(freshOrKept(fresh))
})

async function freshOrKept(fresh: Promise<Response>): Promise<Response> {
  const stall = new Promise<undefined>(resolve => setTimeout(() => resolve(undefined), STALL_MS))
  return (
    (await Promise.race([fresh.catch(() => undefined), stall])) ??
    (await caches.match(pageUrl, { cacheName: CACHE_NAME, ignoreVary: true }).catch(() => undefined)) ??
    fresh
  )
}

async function keep(response: Response): Promise<void> {
  const cache = await caches.open(CACHE_NAME)
  // A redirect may have led to a login page.
  if (response.ok && !response.redirected) await cache.put(pageUrl, response)
  else if ([401, 403, 404, 410].includes(response.status)) await cache.delete(pageUrl)
}

export {}
