import { UsageError } from '../errors.ts'
import type { Run } from '../format/run-table.ts'
import type { Schema } from '../schema/schema.ts'
import type { Batch } from './batch.ts'
import { readAllFiles } from './file-reader.ts'
import { requireField, summaryTest } from './filter.ts'
import type { IndexReader } from './index-reader.ts'
import type { AllOptions, QueryOptions } from './options.ts'
import { readRuns } from './run-reader.ts'
import type { Selection } from './selection.ts'
import type { Ranking } from './top.ts'
import { byPlaceInData, type FoundRun, type SearchOptions, TreeSearch } from './tree-search.ts'

// What one build answers, once a query's arguments are resolved.

export interface ResumeOptions {
  /** Leaves out the runs before this one, so that a later page need not read the earlier ones. */
  fromRun?: Pick<Run, 'file' | 'offset'> | undefined
}

export interface FileCount {
  path: string
  records: number
}

const MAX_TOP_RECORDS = 1_000_000

export async function* selectedRecords(
  index: IndexReader,
  selection: Selection,
  options: QueryOptions & ResumeOptions,
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const limit = checkLimit(options.limit)
  const ranking = toRanking(index, options)
  const search = new TreeSearch(index, {
    signal,
    files: selection.files,
    mayPass: summaryTest(selection.comparisons, index.head),
  })
  const expect = progressTracker(options)
  const onRuns = (runs: readonly Run[]): ((bytes: number) => void) =>
    expect(runs.reduce((sum, run) => sum + run.textBytes, 0))
  if (ranking) {
    const { findTop } = await import('./top.ts')
    const top = await findTop(
      index,
      search,
      selection,
      { ...ranking, count: Math.min(ranking.count, limit) },
      signal,
      onRuns,
    )
    if (top.lines.length > 0) yield top
    return
  }
  const { fromRun } = options
  const found = (await search.findRuns(selection.targets)).sort(byPlaceInData)
  const runs = fromRun ? found.filter(run => byPlaceInData(run, fromRun) >= 0) : found
  yield* takeRecords(readRuns(index, runs, { selection, limit, signal, onRead: onRuns(runs) }), limit)
}

export function allRecords(
  index: IndexReader,
  options: AllOptions,
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const onRead = progressTracker(options)(index.head.dataBytes)
  return takeRecords(readAllFiles(index, signal, onRead), checkLimit(options.limit))
}

export async function countSelected(
  index: IndexReader,
  selection: Selection,
  signal: AbortSignal,
): Promise<number> {
  // A subtree's count does not say which files its records are in.
  const isWhollyInside = selection.files ? undefined : insideTest(index.schema, selection)
  const { countedRecords, counts } = await countRuns(index, selection, isWhollyInside, signal)
  return [...counts.values()].reduce((sum, count) => sum + count, countedRecords)
}

/** Each file that has selected records, with exactly how many. */
export async function countByFile(
  index: IndexReader,
  selection: Selection,
  signal: AbortSignal,
): Promise<FileCount[]> {
  const { counts } = await countRuns(index, selection, undefined, signal)
  const counted = [...counts]
    .sort(([a], [b]) => a - b)
    .map(async ([number, records]) => {
      const { path, origin } = await index.dataFile(number, signal)
      return { path: origin ?? path, records }
    })
  return Promise.all(counted)
}

/** Reads only the runs whose entries do not settle how many of their records are selected. */
async function countRuns(
  index: IndexReader,
  selection: Selection,
  isWhollyInside: SearchOptions['isWhollyInside'],
  signal: AbortSignal,
): Promise<{ countedRecords: number; counts: Map<number, number> }> {
  const mayPass = summaryTest(selection.comparisons, index.head)
  const search = new TreeSearch(index, { signal, files: selection.files, mayPass, isWhollyInside })
  const isInside = insideTest(index.schema, selection)
  const counts = new Map<number, number>()
  const add = (file: number, records: number): void =>
    void counts.set(file, (counts.get(file) ?? 0) + records)
  const doubtful: FoundRun[] = []
  for (const run of await search.findRuns(selection.targets)) {
    // The bounds of a run of one record are that record's own.
    if (isInside && (run.records === 1 || isInside(run.target, run.start, run.end)))
      add(run.file, run.records)
    else doubtful.push(run)
  }
  const batches = readRuns(index, doubtful.sort(byPlaceInData), { selection, limit: Infinity, signal })
  for await (const { lines, run } of batches) add(run.file, lines.length)
  return { countedRecords: search.countedRecords, counts }
}

/** Undefined where the tree's counts are no help: records must be tested, or may be under several wanted keys. */
function insideTest(
  { locus }: Schema,
  { targets, exactValues, comparisons }: Selection,
): SearchOptions['isWhollyInside'] {
  if (exactValues || comparisons.length > 0 || targets.some(({ keys }) => keys !== targets[0]!.keys))
    return undefined
  // An empty record on either edge of a region does not overlap it.
  const margin = locus?.kind === 'fields' && locus.end !== undefined ? 1 : 0
  return ({ regions }, start, end) =>
    !regions || regions.some(region => start >= region.start + margin && end <= region.end - margin)
}

export function checkLimit(limit: number | undefined = Infinity): number {
  if (limit === Infinity || (Number.isInteger(limit) && limit >= 0)) return limit
  throw new UsageError(`The limit must be a whole number, 0 or more, not ${String(limit)}.`)
}

function toRanking(
  { head }: IndexReader,
  { top, by, descending = false }: QueryOptions,
): Ranking | undefined {
  if (top === undefined && by === undefined && !descending) return undefined
  if (top === undefined || typeof by !== 'string')
    throw new UsageError('top and by go together, as in --top 100 --by pValue.')
  if (!Number.isInteger(top) || top < 0 || top > MAX_TOP_RECORDS) {
    throw new UsageError(`top must be a whole number from 0 to ${MAX_TOP_RECORDS}, not ${String(top)}.`)
  }
  requireField(head, by)
  return { count: top, field: by, isDescending: descending }
}

/** Gives a function that announces more bytes to be read, and gives back one that reports them read. */
function progressTracker({ onProgress }: AllOptions): (expectedBytes: number) => (bytes: number) => void {
  let bytesRead = 0
  let bytesTotal = 0
  return expectedBytes => {
    onProgress?.({ bytesRead, bytesTotal: (bytesTotal += expectedBytes) })
    return bytes => onProgress?.({ bytesRead: (bytesRead += bytes), bytesTotal })
  }
}

export async function* takeRecords(batches: AsyncIterable<Batch>, limit: number): AsyncGenerator<Batch> {
  let left = limit
  if (left === 0) return
  for await (const batch of batches) {
    const { lines, originals, records } = batch
    yield lines.length <= left
      ? batch
      : {
          ...batch,
          lines: lines.slice(0, left),
          originals: originals.slice(0, left),
          records: records.slice(0, left),
        }
    if ((left -= lines.length) <= 0) return
  }
}
