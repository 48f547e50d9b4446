import type { Engine } from '../query/engine.ts'
import type { Limits } from './options.ts'

/** What a route has to work with. */
export interface Call {
  engine: Engine
  limits: Limits
  parameters: URLSearchParams
  signal: AbortSignal
  startedAtMs: number
}

export function secondsSince(startMs: number): number {
  return (performance.now() - startMs) / 1000
}
