import type { Engine } from '../../shared/query/engine.ts'
import type { Store } from '../stores/store.ts'

// These load their code on demand, so that each command starts with only what it uses.

/** A command that reads nothing twice would only spend memory on a cache. */
export const ONE_PASS = { cacheBytes: 1e6 }

export async function engineAt(root: string, options?: typeof ONE_PASS): Promise<Engine> {
  return (await import('../node-engine.ts')).openEngine(root, options)
}

export async function storeAt(root: string): Promise<Store> {
  return (await import('../stores/open-store.ts')).openStore(root)
}
