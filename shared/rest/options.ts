import { UsageError } from '../errors.ts'
import type { OpenOptions } from '../query/bio-index.ts'

/** Answers Bio-Index's routes. A failure is a response with a `detail`; it rejects only if the request is aborted. */
export type RestHandler = (request: Request) => Promise<Response>

export interface RouteOptions {
  /** A page ends with the record that takes it past this many bytes; 1 MiB by default. */
  responseLimit?: number | undefined
  /** A query with no `limit` that would read more bytes than this gives 413; 100 MiB by default. */
  responseLimitMax?: number | undefined
  /** Keys on a page of `match`; 100 by default. */
  matchLimit?: number | undefined
  /** SDL text, in place of the schema that is inferred from the data. */
  graphqlSchema?: string | undefined
  /** The index of one argument that answers `varIdLookup`; by default, one with a key such as `dbSNP`. */
  varIdIndex?: string | undefined
}

export interface RestOptions extends RouteOptions, OpenOptions {}

export interface RestFetchOptions extends RestOptions {
  /** Answer only calls to this origin. By default, `/api/bio/` on any host is answered. */
  apiOrigin?: string | undefined
}

export interface Limits {
  pageBytes: number
  answerBytes: number
  pageKeys: number
}

/** The defaults are Bio-Index's. */
export function toLimits(options: RouteOptions): Limits {
  const limit = (name: 'responseLimit' | 'responseLimitMax' | 'matchLimit', fallback: number): number => {
    const value = options[name] ?? fallback
    if (Number.isSafeInteger(value) && value > 0) return value
    throw new UsageError(`${name} must be a whole number, 1 or more, not ${String(value)}.`)
  }
  return {
    pageBytes: limit('responseLimit', 1024 * 1024),
    answerBytes: limit('responseLimitMax', 100 * 1024 * 1024),
    pageKeys: limit('matchLimit', 100),
  }
}
