import { UsageError } from '../errors.ts'
import type { Head } from '../format/head.ts'
import { MAX_SCHEMA_FIELDS } from '../limits.ts'
import { Directory } from '../query/directory.ts'
import type { IndexReader } from '../query/index-reader.ts'
import type { Call } from './call.ts'
import { Refusal } from './refusal.ts'
import type { Cursor } from './token.ts'

// Which build answers a request, and keeping the pages of one answer on one build.

/** As in Bio-Index, a route picks its index by name and by the exact number of arguments. */
export async function findIndex({ engine, signal }: Call, name: string, arity: number): Promise<IndexReader> {
  const invalid = (): Refusal => new Refusal(400, `Invalid index: ${name}`)
  if (arity < 1 || arity > MAX_SCHEMA_FIELDS) throw invalid()
  try {
    return await engine.directory.index(name, arity, signal)
  } catch (error) {
    throw error instanceof UsageError ? invalid() : error
  }
}

/** A locus cannot be completed, so `match` may leave it out. Bio-Index gives such indexes no `match` at all. */
export async function findMatchArity(
  { engine, signal }: Call,
  name: string,
  keyCount: number,
): Promise<number> {
  try {
    const { schema } = await engine.directory.lowestIndex(name, keyCount, signal)
    return schema.locus && schema.keys.length === keyCount ? schema.arity : keyCount
  } catch (error) {
    if (error instanceof UsageError) return keyCount
    throw error
  }
}

/** Reads the head anew, since the engine's may be a minute old, and has the engine catch up if it is behind. */
export async function isPublished(
  { engine, signal }: Call,
  { index, arity, build }: Cursor,
): Promise<boolean> {
  try {
    const known = await engine.directory.index(index, arity, signal)
    const { head } = await new Directory(known.connection).index(index, arity, signal)
    if (head.build !== known.head.build) engine.directory.forget()
    return head.build === build
  } catch (error) {
    if (!(error instanceof UsageError)) throw error
    engine.directory.forget()
    return false
  }
}

export function buildGone(): Refusal {
  return new Refusal(409, 'The index or its data has changed since the first page. Start the query again.')
}

/** The engine moves to a newer build by itself when the old one fails, which only a first page may do. */
export function requireBuild(head: Head, build: string | undefined): string {
  if (build !== undefined && build !== head.build) throw buildGone()
  return head.build
}
