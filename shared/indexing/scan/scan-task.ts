import { mapInOrder } from '../../concurrency.ts'
import type { Subtree } from '../../format/branch-page.ts'
import { concatBytes } from '../../format/bytes.ts'
import type { DataFile } from '../../format/head.ts'
import type { RunTable } from '../../format/run-table.ts'
import type { SortPosition } from '../../format/sort-key.ts'
import { createScanner } from '../../records/kernel-scanner.ts'
import { parseSchema, schemaFields } from '../../schema/schema.ts'
import type { Conversion } from '../files/convert-text.ts'
import { writeLeaves } from '../sort/leaves.ts'
import { createSorter, type RunSorter } from '../sort/run-sorter.ts'
import { tableParts } from '../sort/table-parts.ts'
import type { Tuning } from '../tuning.ts'
import type { TextReader, Workshop } from '../workshop.ts'
import { RowWalk } from './row-walk.ts'
import { RunBuilder, type Tally } from './run-builder.ts'

/** On a remote store, small files would otherwise cost a round trip each. */
const PIECES_OPENED_AHEAD = 16
/** A builder's runs move on to its sorter while they are still in the cache. */
const MAX_BUILDER_RUNS = 8192

/** A file to be scanned. */
export interface InputFile extends Omit<DataFile, 'records' | 'lineMarks'> {
  /** Opaque; it changes whenever the content does. */
  version: string
  /** Set for a file that can be read only from its start, and so must be copied before it is indexed. */
  streamCodec?: string
  /** What must be done to the text as it is copied. `streamCodec` is then set, if only to 'none'. */
  conversion?: Conversion
}

/** A range of a file's stored bytes. */
export interface ScanPiece {
  file: InputFile
  start: number
  end: number
}

/** Plain data that depends on no other task, so that any thread or machine can run it. */
export interface ScanTask {
  kind: 'scan'
  pieces: ScanPiece[]
  indexes: { schema: string; caseSensitive: boolean; summary: string[]; maxGapBases?: number }[]
  tuning: Tuning
  /** The start of the paths that the task writes. */
  output: string
}

/** Sorted runs as leaf pages, in which a run's file is the number of its piece in the task. */
export interface Shard {
  path: string
  leaves: Subtree[]
  last: SortPosition
}

export type LineMark = [line: number, offset: number]

export interface PieceReport {
  lineMarks: LineMark[]
  lines: number
  records: number
  fields: string[]
  /** One for each of the task's indexes. */
  tallies: Tally[]
}

export interface ScanResult {
  pieces: PieceReport[]
  /** For each of the task's indexes. */
  shards: Shard[][]
  /** A bad line in the piece after those reported, counted from that piece's first. */
  fault?: { line: number; problem: string }
}

export async function runScanTask(
  task: ScanTask,
  workshop: Workshop,
  onProgress: (storedBytes: number) => void,
): Promise<ScanResult> {
  const schemas = task.indexes.map(({ schema, caseSensitive }) => parseSchema(schema, caseSensitive))
  const fields = [
    ...new Set([...schemas.flatMap(schemaFields), ...task.indexes.flatMap(({ summary }) => summary)]),
  ]
  const scanner = await createScanner(fields)
  const builders = schemas.map(
    (schema, i) => new RunBuilder(schema, task.indexes[i]!, scanner, fields, task.tuning.runBytes),
  )
  const walk = new RowWalk(scanner, task.tuning.chunkBytes)
  const result: ScanResult = { pieces: [], shards: builders.map(() => []) }
  const sorters = await Promise.all(builders.map(({ table }) => createSorter(table.summaries.length)))

  const spill = async (index: number): Promise<void> => {
    const [sorter, shards] = [sorters[index]!, result.shards[index]!]
    if (sorter.length === 0) return
    const path = `${task.output}-${index}-${shards.length}.bin`
    shards.push(await saveShard(sorter, path, task.tuning.pageBytes, workshop))
    sorter.clear()
  }
  const handOver = async (index: number, reader: TextReader): Promise<void> => {
    const { table } = builders[index]!
    placeRuns(table, reader)
    // Arrays multiply, so one batch of rows can make more runs than a sorter's memory holds.
    for (const part of tableParts(table, task.tuning.spillBytes)) {
      sorters[index]!.addTable(part)
      if (part !== table) await spill(index)
    }
    builders[index]!.closeRuns()
    table.clear()
  }
  const makeRoom = async (reader: TextReader): Promise<void> => {
    const usedBytes = builders.reduce((sum, { table }, i) => sum + table.usedBytes + sorters[i]!.usedBytes, 0)
    const isFull = usedBytes > task.tuning.spillBytes
    for (const [index, { table }] of builders.entries()) {
      if (isFull || table.length > MAX_BUILDER_RUNS) await handOver(index, reader)
      if (isFull) await spill(index)
    }
  }
  const addRows = (rowCount: number, textShift: number): boolean => {
    let mostRuns = 0
    for (const builder of builders) {
      walk.feed(builder, rowCount, textShift)
      mostRuns = Math.max(mostRuns, builder.table.length)
    }
    return mostRuns > MAX_BUILDER_RUNS
  }

  const fault = await walk.catchFault(async () => {
    const opened = mapInOrder(task.pieces, PIECES_OPENED_AHEAD, async piece => {
      return { piece, reader: await workshop.openText(piece) }
    })
    for await (const { piece, reader } of opened) {
      for (const builder of builders) builder.startPiece(result.pieces.length)
      await walk.walk(piece, reader, addRows, () => makeRoom(reader))
      for (const index of builders.keys()) await handOver(index, reader)
      result.pieces.push({ ...walk.report(), tallies: builders.map(({ tally }) => tally) })
      onProgress(piece.end - piece.start)
    }
    for (const index of builders.keys()) await spill(index)
  })
  for (const sorter of sorters) sorter.release()
  return { ...result, ...fault }
}

/** Apart from its caller, which V8 would otherwise compile again and again for the sake of this loop. */
function placeRuns(table: RunTable, reader: TextReader): void {
  for (let row = 0; row < table.length; row++) reader.placeRun(table, row)
}

export async function saveShard(
  runs: RunSorter,
  path: string,
  pageBytes: number,
  workshop: Workshop,
): Promise<Shard> {
  runs.sort()
  const { pages, leaves } = await writeLeaves(runs, 0, pageBytes, workshop.gzipQuickly)
  await workshop.write(path, concatBytes(pages))
  return { path, leaves, last: runs.position(runs.length - 1) }
}
