import { isApiCall, toOrigin, wrapFetch } from '../../shared/rest/fetch-wrapper.ts'
import { scriptHandler } from './script-handler.ts'

// One script with two roles: loaded by a page's <script>, it registers itself as that site's service worker.

interface WorkerEvent extends Event {
  request: Request
  respondWith(response: Promise<Response>): void
  waitUntil(work: Promise<unknown>): void
}

/** The compiler cannot load the types of workers beside those of pages. */
declare const self: {
  clients: { claim(): Promise<void> }
  skipWaiting(): Promise<void>
  addEventListener(type: 'install' | 'activate' | 'fetch', listener: (event: WorkerEvent) => void): void
}

const isPage = typeof document === 'object'
const script = new URL(isPage ? (document.currentScript as HTMLScriptElement).src : location.href)
const apiOrigin = toOrigin(script.searchParams.get('apiOrigin') ?? script.origin)
const handler = scriptHandler(script)

if (isPage) {
  // Absent on plain http, other than on localhost.
  const workers = navigator.serviceWorker as ServiceWorkerContainer | undefined
  // No worker sees the first load's early calls, nor any after a forced reload, so the page answers those itself.
  if (workers?.controller?.scriptURL !== script.href) globalThis.fetch = wrapFetch(handler, apiOrigin)
  workers?.register(script).catch((error: unknown) => console.warn(`${script.pathname}:`, error))
} else {
  self.addEventListener('install', event => event.waitUntil(self.skipWaiting()))
  self.addEventListener('activate', event => event.waitUntil(self.clients.claim()))
  self.addEventListener('fetch', event => {
    if (isApiCall(new URL(event.request.url), apiOrigin)) event.respondWith(handler(event.request))
  })
}
