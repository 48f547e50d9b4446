// Keeps the page and its scripts for when the host cannot be reached. Data never passes through here.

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
/** What the page loads on demand. */
const scriptUrls = [`${scope}graphql.js`]

self.addEventListener('install', event => {
  event.waitUntil(
    fetch(pageUrl + location.search)
      .then(keepPage)
      .then(() => self.skipWaiting()),
  )
})

self.addEventListener('fetch', event => {
  const { request } = event
  const url = request.url.replace(/[?#].*/s, '')
  const isPage = [scope, pageUrl].includes(url) && request.mode === 'navigate'
  if (!(isPage || scriptUrls.includes(url)) || request.method !== 'GET') return
  const fresh = fetch(request)
  event.waitUntil(
    fresh
      .then(response => (isPage ? keepPage(response.clone()) : keep(url, response.clone())))
      .catch(() => {}),
  )
  event.respondWith(freshOrKept(isPage ? pageUrl : url, fresh))
})

async function freshOrKept(url: string, fresh: Promise<Response>): Promise<Response> {
  const stall = new Promise<undefined>(resolve => setTimeout(() => resolve(undefined), STALL_MS))
  return (await Promise.race([fresh.catch(() => undefined), stall])) ?? (await findKept(url)) ?? fresh
}

function findKept(url: string): Promise<Response | undefined> {
  return caches.match(url, { cacheName: CACHE_NAME, ignoreVary: true }).catch(() => undefined)
}

/** A script fits only the page of its own release, so the scripts are fetched again whenever the page changes. */
async function keepPage(response: Response): Promise<void> {
  const oldText = await (await findKept(pageUrl))?.text()
  const isNew = response.ok && oldText !== (await response.clone().text())
  await keep(pageUrl, response)
  const keepScript = async (url: string): Promise<void> => {
    if (isNew || (response.ok && !(await findKept(url))))
      await keep(url, await fetch(url + location.search, { cache: 'no-cache' }))
  }
  // The page is of use without them.
  await Promise.allSettled(scriptUrls.map(keepScript))
}

async function keep(url: string, response: Response): Promise<void> {
  const cache = await caches.open(CACHE_NAME)
  // A redirect may have led to a login page.
  if (response.ok && !response.redirected) await cache.put(url, response)
  else if ([401, 403, 404, 410].includes(response.status)) await cache.delete(url)
}

export {}
