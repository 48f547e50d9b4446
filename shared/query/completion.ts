import { UsageError } from '../errors.ts'
import { decodeId, encodeTerm } from '../format/prefix-terms.ts'
import { encodePart, keyPart, sortKey } from '../format/sort-key.ts'
import { foldKey } from '../schema/keys.ts'
import { keyNames, type Schema } from '../schema/schema.ts'
import { plural, quote } from '../wording.ts'
import type { IndexReader } from './index-reader.ts'
import { PrefixFile } from './prefix-file.ts'

/** trix reads 64 kB at a time, which holds about this many lines past the start of a bin. */
const MAX_TRIX_RESULTS = 500

export interface MatchResumeOptions {
  /** Leaves out this key and those before it, so that a later page need not read the earlier ones. */
  afterKey?: string | undefined
}

/** Yields the values of the last argument's key that start with it, given the earlier arguments whole. */
export async function* matchKeys(
  index: IndexReader,
  args: readonly string[],
  limit: number,
  signal: AbortSignal | undefined,
  afterKey?: string,
): AsyncGenerator<string[]> {
  const { schema } = index
  requireKeys(index, args.length)
  const last = args.at(-1)!
  const prefix = last === '*' || last === '_' ? '' : last
  const termOf = (start: string): string =>
    encodeTerm(sortKey(args.slice(0, -1), schema.caseSensitive) + encodePart(foldKey(start)))
  const fromTerm = afterKey === undefined ? undefined : termOf(afterKey)
  const givenPart = afterKey === undefined ? undefined : keyPart(afterKey, schema.caseSensitive)
  // Terms are found by their folded start, so where case counts some are then dropped.
  const termLimit = schema.caseSensitive ? Infinity : limit
  let left = limit
  for await (const tuples of readTuples(index, args.length, termOf(prefix), termLimit, signal, fromTerm)) {
    const keys = tuples
      .map(tuple => tuple.at(-1)!)
      .filter(key => !schema.caseSensitive || key.startsWith(prefix))
      .filter(key => givenPart === undefined || keyPart(key, schema.caseSensitive) > givenPart)
    yield keys.slice(0, left)
    if ((left -= keys.length) <= 0) return
  }
}

/** Yields the distinct combinations of an index's keys, or of those among `columns`. */
export async function* listKeys(
  index: IndexReader,
  columns: readonly string[] | undefined,
  signal: AbortSignal | undefined,
): AsyncGenerator<string[][]> {
  requireKeys(index, 1)
  const chosen = chooseColumns(index.schema, columns)
  const keyCount = chosen.at(-1)! + 1
  const batches = readTuples(index, keyCount, '', Infinity, signal)
  if (chosen.length === keyCount) {
    yield* batches
    return
  }

  const distinct = new Map<string, string[]>()
  for await (const tuples of batches) {
    for (const tuple of tuples) {
      const values = chosen.map(column => tuple[column]!)
      const key = sortKey(values, index.schema.caseSensitive)
      if (!distinct.has(key)) distinct.set(key, values)
    }
  }
  yield [...distinct.keys()].sort().map(key => distinct.get(key)!)
}

function requireKeys({ schema, head }: IndexReader, keyCount: number): void {
  if (keyCount <= schema.keys.length) return
  throw new UsageError(
    `The index ${quote(head.definition.name)} (${schema.text}) has ${plural(schema.keys.length, 'key')}. ` +
      'A locus cannot be listed or completed.',
  )
}

function chooseColumns(schema: Schema, columns: readonly string[] | undefined): number[] {
  const names = keyNames(schema)
  const isChosen = (key: number): boolean =>
    !columns?.length || [names[key]!, ...schema.keys[key]!].some(name => columns.includes(name))
  const chosen = [...names.keys()].filter(isChosen)
  if (chosen.length > 0) return chosen
  throw new UsageError(
    `None of the columns ${quote(columns!.join())} is a key. The keys are: ${names.join(', ')}.`,
  )
}

/**
 * Yields, in order, the first `keyCount` keys of the terms that start with `prefix`: `limit` of them at least.
 * With `fromTerm` it starts at or a little before that term.
 */
async function* readTuples(
  index: IndexReader,
  keyCount: number,
  prefix: string,
  limit: number,
  signal: AbortSignal | undefined,
  fromTerm?: string,
): AsyncGenerator<string[][]> {
  let previousTerm: string | undefined
  for (const shard of await index.stored(index.head.prefixShards[keyCount - 1]!, signal)) {
    if (shard.lastTerm < (fromTerm ?? prefix)) continue
    if (shard.firstTerm > prefix && !shard.firstTerm.startsWith(prefix)) return
    const file = new PrefixFile(index, shard, await index.stored(shard.guide, signal))
    // One more than the limit, since a shard's first term may repeat the last of the shard before.
    const first =
      prefix && fromTerm === undefined && limit < MAX_TRIX_RESULTS
        ? await file.complete(prefix, limit + 1, signal)
        : undefined
    for await (const lines of first ? [first] : file.scan(prefix, signal, fromTerm)) {
      const fresh = lines[0]?.[0] === previousTerm ? lines.slice(1) : lines
      previousTerm = lines.at(-1)?.[0] ?? previousTerm
      yield fresh.map(([, id]) => decodeId(id, keyCount))
    }
  }
}
