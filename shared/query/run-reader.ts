import { mapInOrder } from '../concurrency.ts'
import { staleData } from '../errors.ts'
import type { Bytes } from '../format/bytes.ts'
import type { DataFile } from '../format/head.ts'
import type { Run } from '../format/run-table.ts'
import { jsonLines } from '../records/json-lines/format.ts'
import { recordLocus } from '../schema/placement.ts'
import type { Schema } from '../schema/schema.ts'
import { type Batch, parseLines } from './batch.ts'
import { READS_IN_FLIGHT } from './connection.ts'
import { readRunTexts, storedRange } from './data-file.ts'
import type { IndexReader } from './index-reader.ts'
import { type PlannedRead, planReads } from './read-plan.ts'
import { type Selection, Selector } from './selection.ts'

/** One query may fill this share of the cache; a larger one would only push out what is worth keeping. */
const MAX_CACHE_SHARE = 0.5

export interface RunReading {
  selection: Selection
  /** How many records the caller is likely to take. Reads do not run far ahead of it. */
  limit: number
  signal: AbortSignal | undefined
  onRead?: (textBytes: number) => void
}

/** Yields the selected records of each run, in order, after checking the run against the index. */
export async function* readRuns(
  index: IndexReader,
  runs: readonly Run[],
  reading: RunReading,
): AsyncGenerator<Batch> {
  const { cache } = index.connection
  const selector = new Selector(index.schema, reading.selection)
  const isWorthKeeping = runs.reduce((sum, run) => sum + run.textBytes, 0) <= cache.maxBytes * MAX_CACHE_SHARE

  for (const wave of inWaves(runs, reading.limit)) {
    const reads = mapInOrder(planReads(wave, storedRange), READS_IN_FLIGHT, read =>
      loadTexts(index, read, reading.signal),
    )
    for await (const { file, texts } of reads) {
      for (const [run, text] of texts) {
        const batch = selectRecords(text, run, file, index.schema, selector)
        // Only checked text is kept, and as a copy, which lets go of the rest of its read.
        if (isWorthKeeping && !cache.get(cacheKey(index, run)))
          cache.set(cacheKey(index, run), text.slice(), text.length)
        reading.onRead?.(run.textBytes)
        if (batch.lines.length > 0) yield batch
      }
    }
  }
}

/** The first wave should be enough for `limit` records; each later one is twice the last. */
function* inWaves(runs: readonly Run[], limit: number): Generator<Run[]> {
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

async function loadTexts(
  index: IndexReader,
  planned: PlannedRead<Run>,
  signal: AbortSignal | undefined,
): Promise<{ file: DataFile; texts: Map<Run, Bytes> }> {
  const { connection } = index
  const file = await index.dataFile(planned.file, signal)
  const texts = new Map(planned.items.map(run => [run, connection.cache.get(cacheKey(index, run)) as Bytes]))
  const reads = planReads(
    planned.items.filter(run => !texts.get(run)),
    storedRange,
  )
  const loads = reads.map(async read => {
    const loaded = await readRunTexts(connection, file, read, signal)
    for (const [i, run] of read.items.entries()) texts.set(run, loaded[i]!)
  })
  await Promise.all(loads)
  return { file, texts }
}

function selectRecords(text: Bytes, run: Run, file: DataFile, schema: Schema, selector: Selector): Batch {
  const { lines, records } = parseLines(text, file)
  const endsFile = run.blockBytes > 0 || run.offset + run.textBytes === file.bytes
  if (records.length !== run.records || (text.at(-1) !== 10 && !endsFile)) {
    throw staleData(file.path, 'its lines have moved')
  }
  const selected: Batch = { lines: [], records: [] }
  let leastStart = schema.locus ? Infinity : 0
  let greatestEnd = 0
  for (const [i, record] of records.entries()) {
    const fields = jsonLines.fieldReader(lines[i]!, record)
    const locus = schema.locus && recordLocus(schema.locus, fields)
    if (!selector.belongs(fields, locus)) throw staleData(file.path, 'a record has other keys')
    if (locus) {
      leastStart = Math.min(leastStart, locus.start)
      greatestEnd = Math.max(greatestEnd, locus.end)
    }
    if (!selector.selects(fields, locus)) continue
    selected.lines.push(lines[i]!)
    selected.records.push(record)
  }
  if (leastStart !== run.start || greatestEnd !== run.end)
    throw staleData(file.path, 'a record has another position')
  return selected
}
