import { RunTable } from '../../format/run-table.ts'
import { MalformedLine } from '../../records/record-format.ts'
import {
  type RecordScanner,
  ROW_LINE_END,
  ROW_STATE,
  STATE_RECORD,
  STATE_UNSURE,
} from '../../records/record-scanner.ts'
import type { TextReader } from '../workshop.ts'
import { type LineChunk, readLineChunks } from './line-chunks.ts'
import type { RunBuilder } from './run-builder.ts'
import type { LineMark, PieceReport, ScanPiece, ScanResult } from './scan-task.ts'

/**
 * Gets the scanner's settled rows. An index into its text plus `textShift` is an offset in the piece.
 * It says whether room must be made before the chunk goes on.
 */
type OnRows = (rowCount: number, textShift: number) => boolean

/** Takes a scanner through pieces of files, and keeps count of lines so that a fault has a place. */
export class RowWalk {
  private readonly scanner: RecordScanner
  private readonly chunkBytes: number
  private lines = 0
  private records = 0
  private faultLine = 1
  private marks: LineMark[] = []
  private readonly place = new RunTable(1)

  constructor(scanner: RecordScanner, chunkBytes: number) {
    this.scanner = scanner
    this.chunkBytes = chunkBytes
  }

  /** Closes the reader when done. */
  async walk(
    piece: ScanPiece,
    reader: TextReader,
    onRows: OnRows,
    makeRoom?: () => Promise<void>,
  ): Promise<void> {
    this.lines = this.records = 0
    this.faultLine = 1
    this.marks = []
    // A chunk's first line may start a little short of a whole chunk after the last one's.
    const markGapBytes = this.chunkBytes / 2
    let nextMarkAt = piece.start === 0 ? markGapBytes : 0
    this.scanner.startFile(piece.file)
    try {
      for await (const chunk of readLineChunks(reader, this.scanner, piece.start === 0, this.chunkBytes)) {
        const offset = chunk.start + chunk.textShift
        if (offset >= nextMarkAt) {
          this.markLine(offset, reader)
          nextMarkAt = offset + markGapBytes
        }
        for (let at = chunk.start; at < chunk.end; await makeRoom?.()) {
          at = this.walkChunk(chunk, at, onRows)
          this.faultLine = this.lines + 1
        }
      }
    } finally {
      await reader.close()
    }
  }

  /** Gives the current rows to a builder. */
  feed(builder: RunBuilder, rowCount: number, textShift: number): void {
    try {
      builder.addRows(rowCount, textShift, this.lines)
    } catch (error) {
      this.faultLine = builder.line
      throw error
    }
  }

  /** Of the piece that was walked last. */
  report(): Omit<PieceReport, 'tallies'> {
    return {
      lines: this.lines,
      records: this.records,
      lineMarks: this.marks,
      fields: [...this.scanner.fieldNames],
    }
  }

  /** A bad line is a result and not an error, since only the planner can work out its number in the file. */
  async catchFault(work: () => Promise<void>): Promise<Pick<ScanResult, 'fault'>> {
    try {
      await work()
      return {}
    } catch (error) {
      if (!(error instanceof MalformedLine)) throw error
      return { fault: { line: this.faultLine, problem: error.message } }
    }
  }

  private markLine(textOffset: number, reader: TextReader): void {
    const { place } = this
    place.offset[0] = textOffset
    place.textBytes[0] = 1
    reader.placeRun(place, 0)
    this.marks.push([this.lines + 1, place.offset[0]])
  }

  /** Returns where it stopped. */
  private walkChunk(chunk: LineChunk, at: number, onRows: OnRows): number {
    const { scanner } = this
    const { rows, rowWords } = scanner
    for (let isFull = false; at < chunk.end && !isFull;) {
      const rowCount = scanner.scan(at, chunk.end)
      const records = scanner.isAllRecords ? rowCount : this.settleRows(rowCount)
      const lastEndAt = (rowCount - 1) * rowWords + ROW_LINE_END
      at = rows[lastEndAt]!
      if (at === chunk.end && chunk.hasAddedNewline) rows[lastEndAt] = at - 1
      isFull = onRows(rowCount, chunk.textShift)
      this.lines += rowCount
      this.records += records
    }
    return at
  }

  /** Says how many are records. */
  private settleRows(rowCount: number): number {
    const { scanner } = this
    const { rows, rowWords } = scanner
    let records = 0
    for (let i = 0, rowAt = 0; i < rowCount; i++, rowAt += rowWords) {
      if (rows[rowAt + ROW_STATE] === STATE_UNSURE) {
        this.faultLine = this.lines + i + 1
        scanner.settle(rowAt)
      }
      if (rows[rowAt + ROW_STATE] === STATE_RECORD) records++
    }
    return records
  }
}
