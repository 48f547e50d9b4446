import { mapInOrder } from '../../concurrency.ts'
import type { Subtree } from '../../format/branch-page.ts'
import { concatBytes } from '../../format/bytes.ts'
import type { DataFile } from '../../format/head.ts'
import type { SortPosition } from '../../format/sort-key.ts'
import { createJsonScanner } from '../../records/json-lines/scanner.ts'
import { MalformedLine } from '../../records/record-format.ts'
import {
  type RecordScanner,
  ROW_LINE_END,
  ROW_STATE,
  STATE_RECORD,
  STATE_UNSURE,
} from '../../records/record-scanner.ts'
import { parseSchema, schemaFields } from '../../schema/schema.ts'
import { writeLeaves } from '../leaves.ts'
import { sortRuns } from '../sort-runs.ts'
import type { Tuning } from '../tuning.ts'
import type { TextReader, Workshop } from '../workshop.ts'
import { type LineChunk, readLineChunks } from './line-chunks.ts'
import { RunBuilder, type Tally } from './run-builder.ts'

/** On a remote store, small files would otherwise cost a round trip each. */
const PIECES_OPENED_AHEAD = 16

/** A file to be scanned. */
export interface InputFile extends Omit<DataFile, 'records'> {
  /** Opaque; it changes whenever the content does. */
  version: string
  /** For a copy: the user's file that it was made from, which is the one to name in messages. */
  origin?: string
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
  indexes: { schema: string; caseSensitive: boolean }[]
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

export interface PieceReport {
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
  const fields = [...new Set(schemas.flatMap(schemaFields))]
  const scanner = await createJsonScanner(fields)
  const builders = schemas.map(schema => new RunBuilder(schema, scanner, fields, task.tuning.runBytes))
  const scan = new Scan(task, workshop, scanner, builders)
  try {
    const opened = mapInOrder(task.pieces, PIECES_OPENED_AHEAD, async piece => {
      return { piece, reader: await workshop.openText(piece) }
    })
    for await (const { piece, reader } of opened) {
      await scan.addPiece(piece, reader)
      onProgress(piece.end - piece.start)
    }
    await scan.spill()
    return scan.result
  } catch (error) {
    if (!(error instanceof MalformedLine)) throw error
    return { ...scan.result, fault: { line: scan.faultLine, problem: error.message } }
  }
}

class Scan {
  readonly result: ScanResult
  faultLine = 1
  private readonly task: ScanTask
  private readonly workshop: Workshop
  private readonly scanner: RecordScanner
  private readonly builders: RunBuilder[]
  /** For each builder, how many of its runs have their address in the file. */
  private readonly placedRows: number[]

  constructor(task: ScanTask, workshop: Workshop, scanner: RecordScanner, builders: RunBuilder[]) {
    this.task = task
    this.workshop = workshop
    this.scanner = scanner
    this.builders = builders
    this.placedRows = builders.map(() => 0)
    this.result = { pieces: [], shards: builders.map(() => []) }
  }

  async addPiece(piece: ScanPiece, reader: TextReader): Promise<void> {
    const { scanner, builders, result } = this
    const { chunkBytes, spillBytes } = this.task.tuning
    const counts = { lines: 0, records: 0 }
    this.faultLine = 1
    scanner.startFile(piece.file.fields ?? {})
    for (const builder of builders) builder.startPiece(result.pieces.length)

    try {
      for await (const chunk of readLineChunks(reader, scanner, piece.start === 0, chunkBytes)) {
        this.addChunk(chunk, counts)
        this.faultLine = counts.lines + 1
        if (builders.reduce((sum, { table }) => sum + table.usedBytes, 0) > spillBytes) {
          this.placeRuns(reader)
          await this.spill()
        }
      }
      this.placeRuns(reader)
    } finally {
      await reader.close()
    }
    result.pieces.push({
      ...counts,
      fields: [...scanner.fieldNames],
      tallies: builders.map(({ tally }) => tally),
    })
  }

  async spill(): Promise<void> {
    const { workshop, task } = this
    for (const [index, builder] of this.builders.entries()) {
      const { table } = builder
      if (table.length === 0) continue
      const shards = this.result.shards[index]!
      const runs = sortRuns(table)
      const { pages, leaves } = await writeLeaves(runs, 0, task.tuning.pageBytes, workshop.gzipQuickly)
      const path = `${task.output}-${index}-${shards.length}.bin`
      await workshop.write(path, concatBytes(pages))
      shards.push({ path, leaves, last: runs.table.position(table.length - 1) })
      builder.closeRuns()
      table.clear()
      this.placedRows[index] = 0
    }
  }

  private addChunk(chunk: LineChunk, counts: { lines: number; records: number }): void {
    const { scanner } = this
    const { rows, rowWords } = scanner
    for (let at = chunk.start; at < chunk.end;) {
      const rowCount = scanner.scan(at, chunk.end)
      let records = 0
      for (let i = 0, rowAt = 0; i < rowCount; i++, rowAt += rowWords) {
        if (rows[rowAt + ROW_STATE] === STATE_UNSURE) {
          this.faultLine = counts.lines + i + 1
          scanner.settle(rowAt)
        }
        if (rows[rowAt + ROW_STATE] === STATE_RECORD) records++
      }
      const lastEndAt = (rowCount - 1) * rowWords + ROW_LINE_END
      at = rows[lastEndAt]!
      if (at === chunk.end && chunk.hasAddedNewline) rows[lastEndAt] = at - 1
      for (const builder of this.builders) {
        try {
          builder.addRows(rowCount, chunk.textShift, counts.lines)
        } catch (error) {
          this.faultLine = builder.line
          throw error
        }
      }
      counts.lines += rowCount
      counts.records += records
    }
  }

  private placeRuns(reader: TextReader): void {
    for (const [index, { table }] of this.builders.entries()) {
      for (let row = this.placedRows[index]!; row < table.length; row++) reader.placeRun(table, row)
      this.placedRows[index] = table.length
    }
  }
}
