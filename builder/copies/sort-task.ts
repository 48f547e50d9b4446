import { type RunTable, SPELT_AS_KEY } from '../../shared/format/run-table.ts'
import { ByteWriter } from '../../shared/format/varint.ts'
import { RunBuilder } from '../../shared/indexing/scan/run-builder.ts'
import { RowWalk } from '../../shared/indexing/scan/row-walk.ts'
import { saveShard, type ScanPiece, type ScanResult } from '../../shared/indexing/scan/scan-task.ts'
import { createSorter } from '../../shared/indexing/sort/run-sorter.ts'
import type { OnAdvance } from '../../shared/indexing/tasks.ts'
import type { Tuning } from '../../shared/indexing/tuning.ts'
import type { Workshop } from '../../shared/indexing/workshop.ts'
import { createScanner } from '../../shared/records/kernel-scanner.ts'
import {
  type RecordScanner,
  ROW_LINE_END,
  ROW_LINE_START,
  ROW_STATE,
  STATE_RECORD,
} from '../../shared/records/record-scanner.ts'
import { parseSchema, schemaFields } from '../../shared/schema/schema.ts'

/** No UTF-8 text starts so, which puts records that cannot be indexed last. */
const LAST_KEY = Uint8Array.of(0xff, 0)
/** About what a run takes in a leaf. */
const RUN_BYTES = 14

/**
 * The first half of packing: sorts some lines for a schema. Each shard is a file of the lines, and leaves
 * that have one run for each line and point into that file.
 */
export interface SortTask {
  kind: 'sort'
  pieces: ScanPiece[]
  schema: string
  caseSensitive: boolean
  tuning: Tuning
  output: string
}

export function sortedTextPath(shardPath: string): string {
  return shardPath.replace(/-0(-\d+\.bin)$/, '-1$1')
}

export async function runSortTask(
  task: SortTask,
  workshop: Workshop,
  onAdvance: OnAdvance,
): Promise<ScanResult> {
  const { tuning } = task
  const schema = parseSchema(task.schema, task.caseSensitive)
  const scanner = await createScanner(schemaFields(schema))
  // With no room in a run, every record starts its own.
  const builder = new RunBuilder(schema, { summary: [] }, scanner, schemaFields(schema), 0)
  const { table } = builder
  const runs = await createSorter(0)
  const text = new ByteWriter(tuning.spillBytes + 2 * tuning.chunkBytes)
  const walk = new RowWalk(scanner, tuning.chunkBytes)
  const result: ScanResult = { pieces: [], shards: [[]] }
  const shards = result.shards[0]!

  const spill = async (): Promise<void> => {
    if (table.length === 0) return
    runs.addTable(table)
    runs.sort()
    const sorted = runs.toTable()
    const path = `${task.output}-0-${shards.length}.bin`
    await workshop.write(sortedTextPath(path), moveLines(sorted, text.bytes))
    runs.clear()
    runs.addTable(sorted)
    // A merge task takes a fixed number of leaves, so a leaf must stand for a fixed amount of text.
    const linesPerLeaf = tuning.taskBytes / tuning.mergePages / (text.length / table.length)
    shards.push(await saveShard(runs, path, Math.ceil(linesPerLeaf * RUN_BYTES), workshop))
    runs.clear()
    table.clear()
    text.length = 0
  }

  const isFull = (): boolean => text.length + table.usedBytes > tuning.spillBytes
  const addRows = (rowCount: number): boolean => {
    const { rows, rowWords } = scanner
    const start = rows[ROW_LINE_START]!
    const textShift = text.length - start
    const first = table.length
    text.append(scanner.text.subarray(start, rows[(rowCount - 1) * rowWords + ROW_LINE_END]))
    walk.feed(builder, rowCount, textShift)
    builder.closeRuns()
    keepOneRunForEachRecord(table, first, scanner, rowCount, textShift)
    return isFull()
  }

  const fault = await walk.catchFault(async () => {
    for (const piece of task.pieces) {
      builder.startPiece(0)
      await walk.walk(piece, await workshop.openText(piece), addRows, async () => {
        if (isFull()) await spill()
      })
      result.pieces.push({ ...walk.report(), tallies: [builder.tally] })
      onAdvance(piece.end - piece.start)
    }
    await spill()
  })
  runs.release()
  return { ...result, ...fault }
}

/** A record with several keys is sorted by its first, and one with none gets LAST_KEY. */
function keepOneRunForEachRecord(
  table: RunTable,
  first: number,
  scanner: RecordScanner,
  rowCount: number,
  textShift: number,
): void {
  const { rows, rowWords } = scanner
  const columns = table.columns()
  let kept = first
  for (let row = first; row < table.length; row++) {
    if (kept > first && table.offset[row] === table.offset[kept - 1]) continue
    if (kept < row) for (const column of columns) column[kept] = column[row]!
    kept++
  }
  table.length = kept

  for (let rowAt = 0, next = first; rowAt < rowCount * rowWords; rowAt += rowWords) {
    const lineStart = rows[rowAt + ROW_LINE_START]!
    if (next < kept && table.offset[next] === lineStart + textShift) next++
    else if (rows[rowAt + ROW_STATE] === STATE_RECORD) {
      const row = table.addRows(1)
      for (const column of table.columns()) column[row] = 0
      table.keyAt[row] = table.text.length
      table.keyBytes[row] = LAST_KEY.length
      table.spelling[row] = SPELT_AS_KEY
      table.offset[row] = lineStart + textShift
      table.textBytes[row] = rows[rowAt + ROW_LINE_END]! - lineStart
      table.records[row] = 1
      table.text.append(LAST_KEY)
    }
  }
}

/** Gives the lines in the table's order, each with a newline, and points the runs at them. */
function moveLines({ length, offset, textBytes }: RunTable, text: Uint8Array): Uint8Array<ArrayBuffer> {
  const moved = new ByteWriter(textBytes.subarray(0, length).reduce((sum, bytes) => sum + bytes + 1, 0))
  for (let row = 0; row < length; row++) {
    const line = text.subarray(offset[row], offset[row]! + textBytes[row]!)
    offset[row] = moved.length
    moved.append(line)
    if (line[line.length - 1] !== 10) moved.bytes[moved.length++] = 10
    textBytes[row] = moved.length - offset[row]!
  }
  return moved.written()
}
