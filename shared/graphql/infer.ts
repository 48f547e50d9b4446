import { mapLimited } from '../concurrency.ts'
import type { IndexInfo } from '../format/catalog.ts'
import type { Engine } from '../query/engine.ts'
import type { IndexReader } from '../query/index-reader.ts'
import type { SchemaNeeds } from './document.ts'
import { type IndexField, nameIndexes } from './names.ts'
import { isErrorNamed, Refusal } from './refusal.ts'
import { sampleLines } from './sample.ts'
import { writeSdl } from './sdl.ts'
import { type Fields, inferFields } from './shape.ts'

const INDEXES_AT_ONCE = 4

/** For each index of an engine, the fields of the last build that was sampled. */
const inferred = new WeakMap<Engine, Map<string, { build: string; fields: Fields }>>()

export async function listIndexFields(engine: Engine, signal: AbortSignal): Promise<IndexField[]> {
  const catalog = await engine.directory.catalog(signal).catch((error: unknown) => {
    if (hasStatus(error, 404)) return undefined
    throw error
  })
  if (!catalog?.indexes.length) throw new Refusal(503, 'GraphQL Schema not built')
  return nameIndexes(catalog.indexes)
}

/**
 * Samples only the indexes that are needed. One that no root field names may be stale, damaged or private without
 * spoiling the others: it gets no type, and its description says why.
 */
export async function inferSdl(
  engine: Engine,
  indexes: readonly IndexField[],
  { rootNames, isIntrospection }: SchemaNeeds,
  signal: AbortSignal,
): Promise<string> {
  const shapes = new Map<string, Fields>()
  const problems = new Map<string, string>()
  const sampled = indexes.filter(({ name }) => isIntrospection || rootNames.has(name))
  await mapLimited(sampled, INDEXES_AT_ONCE, async ({ name, info }) => {
    try {
      shapes.set(name, await fieldsOfIndex(engine, info, signal))
    } catch (error) {
      if (rootNames.has(name) || !isLasting(error)) throw error
      problems.set(name, error.message)
    }
  })
  return writeSdl(indexes, shapes, problems)
}

/** A fault that may pass fails the request, so that a client does not keep a schema with a gap. */
function isLasting(error: unknown): error is Error {
  return isErrorNamed(error, 'StaleIndexError', 'FormatError') || hasStatus(error, 401, 403, 404)
}

function hasStatus(error: unknown, ...statuses: unknown[]): boolean {
  return isErrorNamed(error, 'SourceError') && 'status' in error && statuses.includes(error.status)
}

export async function fieldsOfIndex(engine: Engine, info: IndexInfo, signal: AbortSignal): Promise<Fields> {
  const find = (): Promise<IndexReader> => engine.directory.index(info.name, info.arity, signal)
  const index = await find()
  try {
    return await fieldsOfBuild(engine, index, signal)
  } catch (error) {
    // A newer build may have replaced the one whose head we hold.
    if (!isErrorNamed(error, 'StaleIndexError', 'FormatError', 'SourceError')) throw error
    engine.directory.forget()
    const newest = await find()
    if (newest.head.build === index.head.build) throw error
    return fieldsOfBuild(engine, newest, signal)
  }
}

async function fieldsOfBuild(engine: Engine, index: IndexReader, signal: AbortSignal): Promise<Fields> {
  const { build, definition, fields: listed } = index.head
  if (!inferred.has(engine)) inferred.set(engine, new Map())
  const known = inferred.get(engine)!
  const key = `${index.schema.arity}:${definition.name}`
  if (known.get(key)?.build === build) return known.get(key)!.fields
  const fields = await index.connection.loads.join(`graphql:${build}`, signal, async shared =>
    inferFields(await sampleLines(index, shared), listed),
  )
  known.set(key, { build, fields })
  return fields
}
