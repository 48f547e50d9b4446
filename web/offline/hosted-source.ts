import { BlockStore } from './block-store.ts'
import { HostLink } from './host-link.ts'
import { StoringSource } from './storing-source.ts'

/** The root that this page was published in, made ready for use offline. Undefined on file://. */
export function openHostedRoot(): StoringSource | undefined {
  if (!/^https?:$/.test(location.protocol)) return undefined
  // The page lies in ROOT/_index/. Its query string, such as an access signature, goes with every request.
  const host = new HostLink(new URL(`../${location.search}`, location.href))
  // Plain http and sandboxed frames have no service workers; all but a reload offline works without one.
  registerServiceWorker().catch(() => {})
  return new StoringSource(host, new BlockStore(host.location))
}

async function registerServiceWorker(): Promise<void> {
  await navigator.serviceWorker.register(`service-worker.js${location.search}`)
}
