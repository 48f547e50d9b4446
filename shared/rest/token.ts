import { decodeUtf8, encodeUtf8 } from '../format/bytes.ts'
import { crc32 } from '../format/crc32.ts'
import { fromBase64Url, toBase64Url } from './base64-url.ts'
import type { Format } from './parameters.ts'
import { Refusal } from './refusal.ts'

// A token is not signed: a browser can keep no secret, and a token grants nothing that a query does not.
// It names no path, and its place only filters the runs that the index gives. The checksum catches accidents.

const MAX_TOKEN_CHARS = 128 * 1024

interface Paging {
  index: string
  arity: number
  q: string[]
  limit: number | null
  page: number
  /** Records or keys on the earlier pages. */
  given: number
  /** Absent on the first page, which any build may answer. */
  build?: string
}

/** The next record: its run, and how many of that run's selected records come before it. */
export interface Place {
  file: number
  offset: number
  skip: number
}

export interface QueryCursor extends Paging {
  route: 'query'
  format: Format
  place?: Place
  bytesTotal?: number
}

export interface MatchCursor extends Paging {
  route: 'match'
  afterKey?: string
}

export type Cursor = QueryCursor | MatchCursor

export function writeToken(cursor: Cursor): string {
  const bytes = encodeUtf8(JSON.stringify(cursor))
  return `${toBase64Url(bytes)}.${crc32(bytes).toString(36)}`
}

export function readToken(token: string): Cursor {
  const value = token.length <= MAX_TOKEN_CHARS ? decode(token) : undefined
  if (isCursor(value)) return value
  throw new Refusal(400, 'Invalid continuation token: invalid token encoding')
}

function decode(token: string): unknown {
  const [, body = '', checksum] = /^([\w-]+)\.(\w+)$/.exec(token) ?? []
  try {
    const bytes = fromBase64Url(body)
    return crc32(bytes).toString(36) === checksum ? JSON.parse(decodeUtf8(bytes)) : undefined
  } catch {
    return undefined
  }
}

function isCursor(value: unknown): value is Cursor {
  const { route, index, arity, q, limit, page, given, build, format, place, bytesTotal, afterKey } =
    membersOf(value)
  const isPaging =
    Array.isArray(q) &&
    q.length > 0 &&
    [index, build, ...(q as unknown[])].every(text => typeof text === 'string') &&
    (arity === q.length || (route === 'match' && arity === q.length + 1)) &&
    isCount(page) &&
    isCount(given) &&
    (limit === null || (isCount(limit) && given < limit))
  if (route === 'match') return isPaging && typeof afterKey === 'string'
  const { file, offset, skip } = membersOf(place)
  const isFormat = format === 'row' || format === 'column'
  return isPaging && route === 'query' && isFormat && [file, offset, skip, bytesTotal].every(isCount)
}

function membersOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {}
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0
}
