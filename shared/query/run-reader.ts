import { fromVirtualOffset } from '../bgzf/blocks.ts'
import { mapInOrder } from '../concurrency.ts'
import { staleData } from '../errors.ts'
import type { DataFile } from '../format/head.ts'
import type { Run } from '../format/run-table.ts'
import { jsonLines } from '../records/json-lines/format.ts'
import { recordLocus } from '../schema/placement.ts'
import type { Schema } from '../schema/schema.ts'
import { addRecord, type Batch, emptyBatch, parseLines, tellFile } from './batch.ts'
import { READS_IN_FLIGHT } from './connection.ts'
import { readRunTexts, type RunText, storedRange } from './data-file.ts'
import type { IndexReader } from './index-reader.ts'
import { type PlannedRead, planReads } from './read-plan.ts'
import { belongingTest, isSelected, type Selection } from './selection.ts'
import type { FoundRun } from './tree-search.ts'

/** One query may fill this share of the cache; a larger one would only push out what is worth keeping. */
const MAX_CACHE_SHARE = 0.5

export interface RunReading {
  selection: Selection
  /** How many records the caller is likely to take. Reads do not run far ahead of it. */
  limit: number
  signal: AbortSignal | undefined
  onRead?: ((textBytes: number) => void) | undefined
}

export interface RunBatch extends Batch {
  run: FoundRun
}

interface LoadedRun extends RunText {
  run: FoundRun
}

/** Yields the selected records of runs that are in the order of the data, after checking each run. */
export async function* readRuns(
  index: IndexReader,
  runs: readonly FoundRun[],
  reading: RunReading,
): AsyncGenerator<RunBatch> {
  const { cache } = index.connection
  const isWorthKeeping = runs.reduce((sum, run) => sum + run.textBytes, 0) <= cache.maxBytes * MAX_CACHE_SHARE
  // A record with two wanted keys is in two runs. It is given from the first, which keeps the order too.
  let furthest: LoadedRun | undefined

  for (const wave of inWaves(runs, reading.limit)) {
    const reads = mapInOrder(planReads(wave, storedRange), READS_IN_FLIGHT, read =>
      loadRuns(index, read, reading.signal),
    )
    for await (const { file, loadedRuns } of reads) {
      for (const loaded of loadedRuns) {
        const { run, text, blockStarts } = loaded
        const givenBytes = furthest ? overlapBytes(furthest, run) : 0
        if (givenBytes < run.textBytes) furthest = loaded
        const givenRecords = givenBytes > 0 ? parseLines(text.subarray(0, givenBytes), file).lines.length : 0
        const batch = selectRecords(loaded, file, index.schema, reading.selection, givenRecords)
        // Only checked text is kept, and as a copy, which lets go of the rest of its read.
        const key = cacheKey(index, run)
        if (isWorthKeeping && !cache.get(key))
          cache.set(key, { text: text.slice(), blockStarts }, text.length)
        reading.onRead?.(run.textBytes)
        if (batch.lines.length > 0)
          yield reading.selection.tellsFile ? { ...tellFile(batch, file), run } : batch
      }
    }
  }
}

/** How much of a run's text, from its start, an earlier run also holds. */
function overlapBytes(earlier: LoadedRun, run: Run): number {
  if (earlier.run.file !== run.file) return 0
  const [blockOffset, textOffset] = fromVirtualOffset(run.offset)
  const start =
    run.blockBytes > 0
      ? (earlier.blockStarts?.get(blockOffset) ?? Infinity) + textOffset
      : run.offset - earlier.run.offset
  return Math.max(earlier.run.textBytes - start, 0)
}

/** The first wave should be enough for `limit` records; each later one is twice the last. */
function* inWaves(runs: readonly FoundRun[], limit: number): Generator<FoundRun[]> {
  for (let from = 0, wanted = limit; from < runs.length; wanted *= 2) {
    // A region's first run may give as little as one record.
    let to = from + 1
    for (let records = 1; to < runs.length && records < wanted; to++) records += runs[to]!.records
    yield runs.slice(from, to)
    from = to
  }
}

function cacheKey(index: IndexReader, run: Run): string {
  return `${index.head.build}#${run.file}:${run.offset}+${run.textBytes}`
}

async function loadRuns(
  index: IndexReader,
  planned: PlannedRead<FoundRun>,
  signal: AbortSignal | undefined,
): Promise<{ file: DataFile; loadedRuns: LoadedRun[] }> {
  const { connection } = index
  const file = await index.dataFile(planned.file, signal)
  const texts = new Map(
    planned.items.map(run => [run, connection.cache.get(cacheKey(index, run)) as RunText | undefined]),
  )
  const reads = planReads(
    planned.items.filter(run => !texts.get(run)),
    storedRange,
  )
  const loads = reads.map(async read => {
    const loaded = await readRunTexts(connection, file, read, signal)
    for (const [i, run] of read.items.entries()) texts.set(run, loaded[i])
  })
  await Promise.all(loads)
  return { file, loadedRuns: Array.from(texts, ([run, text]) => ({ ...text!, run })) }
}

function selectRecords(
  { run, text }: LoadedRun,
  file: DataFile,
  schema: Schema,
  selection: Selection,
  first: number,
): RunBatch {
  const parsed = parseLines(text, file)
  const { lines, records } = parsed
  const endsFile = run.blockBytes > 0 || run.offset + run.textBytes === file.bytes
  if (records.length !== run.records || (text.at(-1) !== 10 && !endsFile)) {
    throw staleData(file.path, 'its lines have moved')
  }
  const belongs = belongingTest(schema, run.target.keys, run.contig)
  const selected: RunBatch = { ...emptyBatch(), run }
  let leastStart = schema.locus ? Infinity : 0
  let greatestEnd = 0
  for (const [i, record] of records.entries()) {
    const fields = jsonLines.fieldReader(lines[i]!, record)
    const locus = schema.locus && recordLocus(schema.locus, fields)
    if (!belongs(fields, locus)) throw staleData(file.path, 'a record has other keys')
    if (locus) {
      leastStart = Math.min(leastStart, locus.start)
      greatestEnd = Math.max(greatestEnd, locus.end)
    }
    if (i >= first && isSelected(schema, selection, run.target, fields, locus)) addRecord(selected, parsed, i)
  }
  if (leastStart !== run.start || greatestEnd !== run.end)
    throw staleData(file.path, 'a record has another position')
  return selected
}
