import type { Source } from '../sources/source.ts'
import type { ByteCache } from './cache.ts'
import type { Inflaters } from './inflaters.ts'
import type { SharedLoads } from './shared-loads.ts'

/** Browsers open six connections to an HTTP/1.1 host. */
export const READS_IN_FLIGHT = 6

/** What all the queries of one client share. */
export interface Connection extends Inflaters {
  source: Source
  cache: ByteCache
  loads: SharedLoads
}
