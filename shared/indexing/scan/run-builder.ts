import { decodeUtf8 } from '../../format/bytes.ts'
import { RunTable, speltBytes } from '../../format/run-table.ts'
import { NO_NUMBER, OVERVIEW_BIN_BASES } from '../../format/summary.ts'
import {
  changeBit,
  KIND_PLAIN,
  NOT_A_NUMBER,
  type RecordScanner,
  ROW_CHANGES,
  ROW_LINE_END,
  ROW_LINE_START,
  ROW_STATE,
  SLOT_KIND,
  SLOT_NUMBER,
  slotWord,
  STATE_RECORD,
} from '../../records/record-scanner.ts'
import { isContigName, textPosition } from '../../schema/placement.ts'
import { keyNames, locusFields, type Schema } from '../../schema/schema.ts'
import { matchTemplate } from '../../schema/template.ts'
import { KeyWriter } from './key-writer.ts'
import { Summarizer } from './summarizer.ts'

const NO_POSITION = -1
const EXAMPLE_REGION_BASES = 100_000
const GROUPED_DIGITS = /^\d{1,3}([,.'’\s]\d{3})+$/
const EXAMPLE_LINE_BYTES = 200

/** Records that were left out for one reason, and the first of them. */
export interface Skipped {
  reason: string
  records: number
  line: number
  text: string
}

/** What one index made of one piece of a file. */
export interface Tally {
  skipped: Skipped[]
  /** Arguments of a query for its first indexed record. */
  example?: string[]
}

/** Turns a scanner's rows into the runs of one index. It follows the rules of schema/placement.ts on bytes. */
export class RunBuilder {
  readonly table: RunTable
  tally: Tally = { skipped: [] }
  /** The line being worked on, counted from 1 in the piece. */
  line = 0
  private readonly schema: Schema
  private readonly scanner: RecordScanner
  private readonly runBytes: number
  private readonly maxGapBases: number
  private readonly keyWriter: KeyWriter
  private readonly summarizer: Summarizer | undefined
  private readonly keyWords: number[][]
  private readonly locusWords: number[]
  /** 0 where the schema has no such field. */
  private readonly startWord: number
  private readonly endWord: number
  /** The slots on which a record's sort keys depend. */
  private readonly groupBits: number
  /** The rows of the runs that hold the previous record, one for each of its sort keys. */
  private readonly openRows: number[] = []
  private openCount = 0
  private file = 0
  /** The current record's start and end, and the start before. A typed array spares boxing large numbers. */
  private readonly bounds = new Float64Array(3)
  private templateContig: string | undefined

  constructor(
    schema: Schema,
    { summary, maxGapBases = Infinity }: { summary: readonly string[]; maxGapBases?: number },
    scanner: RecordScanner,
    scannedFields: readonly string[],
    runBytes: number,
  ) {
    const wordOf = (field: string): number => slotWord(scannedFields.indexOf(field))
    this.schema = schema
    this.table = new RunTable(1024, 2 * summary.length)
    this.summarizer =
      summary.length > 0 ? new Summarizer(scanner, summary.map(wordOf), this.table) : undefined
    this.scanner = scanner
    this.runBytes = runBytes
    this.maxGapBases = maxGapBases
    this.keyWords = schema.keys.map(fields => fields.map(wordOf))
    this.locusWords = locusFields(schema).map(wordOf)
    this.startWord = this.locusWords[1] ?? 0
    this.endWord = this.locusWords[2] ?? 0
    const groupFields = [...schema.keys.flat(), ...locusFields(schema).slice(0, 1)]
    this.groupBits = groupFields.reduce((bits, field) => bits | changeBit(scannedFields.indexOf(field)), 0)
    this.keyWriter = new KeyWriter(scanner, this.keyWords, schema.caseSensitive)
  }

  startPiece(file: number): void {
    this.file = file
    this.tally = { skipped: [] }
    this.closeRuns()
  }

  closeRuns(): void {
    this.openCount = 0
  }

  /** An index into the scanner's text plus `textShift` is an offset in the piece. */
  addRows(rowCount: number, textShift: number, linesBefore: number): void {
    const { rows, rowWords } = this.scanner
    const hasLocus = this.schema.locus !== undefined
    const hasTemplate = this.schema.locus?.kind === 'template'
    const rowsEnd = rowCount * rowWords
    for (let rowAt = 0; rowAt < rowsEnd; rowAt += rowWords) {
      if (this.openCount === 1 && !hasTemplate && (rows[rowAt + ROW_CHANGES]! & this.groupBits) === 0) {
        rowAt = this.followKey(rowAt, rowsEnd, textShift)
        if (rowAt === rowsEnd) break
      }
      if (rows[rowAt + ROW_STATE] !== STATE_RECORD) continue
      this.line = linesBefore + rowAt / rowWords + 1
      if (hasLocus && !this.readBounds(rowAt)) this.skipUnplaced(rowAt)
      else
        this.addRecord(
          rowAt,
          rows[rowAt + ROW_LINE_START]! + textShift,
          rows[rowAt + ROW_LINE_END]! + textShift,
        )
    }
  }

  /** The fast path, for rows that repeat the one sort key of the row before. Returns where it stopped. */
  private followKey(fromAt: number, rowsEnd: number, textShift: number): number {
    const { rows, rowWords } = this.scanner
    const { table, bounds, openRows, startWord, endWord } = this
    for (let rowAt = fromAt; ; rowAt += rowWords) {
      const run = openRows[0]!
      rowAt = this.followRun(run, rowAt, rowsEnd, textShift)
      if (rowAt === rowsEnd || (rows[rowAt + ROW_CHANGES]! & this.groupBits) !== 0) return rowAt
      if (startWord !== 0) {
        const start = rows[rowAt + startWord + SLOT_NUMBER]!
        const end = endWord === 0 ? start + 1 : rows[rowAt + endWord + SLOT_NUMBER]!
        if (start === NOT_A_NUMBER || end < start) return rowAt
        bounds[0] = start
        bounds[1] = end
      }
      const [lineStart, lineEnd] = [rows[rowAt + ROW_LINE_START]!, rows[rowAt + ROW_LINE_END]!]
      const row = (openRows[0] = this.startRun(lineStart + textShift, lineEnd + textShift))
      table.keyAt[row] = table.keyAt[run]!
      table.keyBytes[row] = table.keyBytes[run]!
      table.spelling[row] = table.spelling[run]!
      this.summarizer?.add(row, rowAt, rowAt + 1)
    }
  }

  /** Does what `extend` does for as many rows as it can, and returns where it stopped. */
  private followRun(row: number, fromAt: number, rowsEnd: number, textShift: number): number {
    const { rows, rowWords } = this.scanner
    const { table, groupBits, bounds, maxGapBases, startWord, endWord } = this
    const textLimit = table.offset[row]! + this.runBytes - textShift
    const startLimit = this.startLimit(row)
    let lastStart = bounds[0]!
    let greatestEnd = table.end[row]!
    let rowAt = fromAt
    for (; rowAt < rowsEnd; rowAt += rowWords) {
      if ((rows[rowAt + ROW_CHANGES]! & groupBits) !== 0 || rows[rowAt + ROW_LINE_END]! > textLimit) break
      if (startWord === 0) continue
      const start = rows[rowAt + startWord + SLOT_NUMBER]!
      const end = endWord === 0 ? start + 1 : rows[rowAt + endWord + SLOT_NUMBER]!
      if (start < lastStart || end < start || start >= startLimit || start - greatestEnd > maxGapBases) break
      lastStart = start
      if (end > greatestEnd) greatestEnd = end
    }
    if (rowAt > fromAt) {
      this.summarizer?.add(row, fromAt, rowAt)
      bounds[0] = lastStart
      table.end[row] = greatestEnd
      table.records[row]! += (rowAt - fromAt) / rowWords
      table.textBytes[row] = rows[rowAt - rowWords + ROW_LINE_END]! + textShift - table.offset[row]!
    }
    return rowAt
  }

  private addRecord(rowAt: number, lineStart: number, lineEnd: number): void {
    const { table, keyWriter, openRows } = this
    let contig = this.templateContig
    if (this.schema.locus?.kind === 'fields') {
      const name = this.scanner.fieldTexts(rowAt + this.locusWords[0]!)
      if (!isContigName(name)) return this.skipUnplaced(rowAt)
      contig = name
    }
    const keyCount = keyWriter.load(rowAt, contig)
    if (keyCount === 0) return this.skip(rowAt, `no ${keyNames(this.schema)[keyWriter.missingKey]}`)
    this.tally.example ??= this.exampleQuery(rowAt, contig)

    for (let k = 0; k < keyCount; k++) {
      const keyAt = table.text.length
      keyWriter.writeNext(table.text)
      if (k < this.openCount && this.holdsKey(openRows[k]!, keyAt) && this.extend(openRows[k]!, lineEnd)) {
        table.text.length = keyAt
        continue
      }
      const row = (openRows[k] = this.startRun(lineStart, lineEnd))
      table.keyAt[row] = keyAt
      table.keyBytes[row] = keyWriter.keyBytes
      table.spelling[row] = keyWriter.spelling
    }
    for (let k = 0; this.summarizer && k < keyCount; k++) this.summarizer.add(openRows[k]!, rowAt, rowAt + 1)
    this.openCount = keyCount
  }

  /** A new run of the current record, which lacks only its key. */
  private startRun(lineStart: number, lineEnd: number): number {
    const { table, bounds } = this
    const row = table.addRows(1)
    table.start[row] = bounds[0]!
    table.end[row] = bounds[1]!
    table.file[row] = this.file
    table.offset[row] = lineStart
    table.textBytes[row] = lineEnd - lineStart
    table.blockBytes[row] = 0
    table.records[row] = 1
    if (this.summarizer) for (const codes of table.summaries) codes[row] = NO_NUMBER
    return row
  }

  /** Adds the current record to a run, unless it would outgrow its size or step back. */
  private extend(row: number, lineEnd: number): boolean {
    const { table, bounds } = this
    const textBytes = lineEnd - table.offset[row]!
    if (textBytes > this.runBytes || bounds[0]! < bounds[2]! || bounds[0]! >= this.startLimit(row))
      return false
    if (bounds[0]! - table.end[row]! > this.maxGapBases) return false
    table.textBytes[row] = textBytes
    table.records[row]!++
    if (bounds[1]! > table.end[row]!) table.end[row] = bounds[1]!
    return true
  }

  /** With summaries, a run's records all start in one bin of the overview. */
  private startLimit(row: number): number {
    if (!this.summarizer) return Infinity
    return (Math.floor(this.table.start[row]! / OVERVIEW_BIN_BASES) + 1) * OVERVIEW_BIN_BASES
  }

  /** Whether a run has the key and spelling that were just written at `keyAt`. */
  private holdsKey(row: number, keyAt: number): boolean {
    const { table } = this
    const { keyBytes, spelling } = this.keyWriter
    if (table.keyBytes[row] !== keyBytes || table.spelling[row] !== spelling) return false
    const { bytes } = table.text
    const runKeyAt = table.keyAt[row]!
    let i = keyBytes + speltBytes(spelling) - 1
    while (i >= 0 && bytes[runKeyAt + i] === bytes[keyAt + i]) i--
    return i < 0
  }

  private readBounds(rowAt: number): boolean {
    const { bounds, locusWords } = this
    const locus = this.schema.locus!
    bounds[2] = bounds[0]!
    if (locus.kind === 'template') {
      const value = this.scanner.fieldTexts(rowAt + locusWords[0]!)
      const found = typeof value === 'string' ? matchTemplate(locus.pattern, value) : undefined
      this.templateContig = found?.contig
      bounds[0] = found?.start ?? NO_POSITION
      bounds[1] = found?.end ?? NO_POSITION
    } else {
      bounds[0] = this.readPosition(rowAt + locusWords[1]!)
      bounds[1] = locusWords.length === 2 ? bounds[0] + 1 : this.readPosition(rowAt + locusWords[2]!)
    }
    return bounds[0] !== NO_POSITION && bounds[1] >= bounds[0]
  }

  private readPosition(slotAt: number): number {
    const { rows } = this.scanner
    const position = rows[slotAt + SLOT_NUMBER]!
    if (rows[slotAt + SLOT_KIND] === KIND_PLAIN && position !== NOT_A_NUMBER) return position
    return textPosition(this.scanner.fieldTexts(slotAt)) ?? NO_POSITION
  }

  private skipUnplaced(rowAt: number): void {
    const isGrouped = this.locusWords
      .slice(1)
      .some(word => GROUPED_DIGITS.test(String(this.scanner.fieldTexts(rowAt + word))))
    const cause = isGrouped ? ' (write positions whole, with no separators between thousands)' : ''
    this.skip(rowAt, `no usable locus in ${locusFields(this.schema).join(', ')}${cause}`)
  }

  private skip(rowAt: number, reason: string): void {
    this.closeRuns()
    const known = this.tally.skipped.find(skipped => skipped.reason === reason)
    if (known) {
      known.records++
      return
    }
    const { rows, text } = this.scanner
    const start = rows[rowAt + ROW_LINE_START]!
    const end = Math.min(rows[rowAt + ROW_LINE_END]!, start + EXAMPLE_LINE_BYTES)
    this.tally.skipped.push({
      reason,
      records: 1,
      line: this.line,
      text: decodeUtf8(text.subarray(start, end)).trim(),
    })
  }

  private exampleQuery(rowAt: number, contig: string | undefined): string[] {
    const firstValue = (words: number[]): string =>
      words.flatMap(word => this.scanner.fieldTexts(rowAt + word) ?? [])[0]!
    const keys = this.keyWords.map(firstValue)
    if (this.schema.locus?.kind === 'template') return [...keys, firstValue(this.locusWords)]
    if (contig === undefined) return keys
    const start = Math.max(Math.min(this.bounds[0]!, this.bounds[1]! - 1), 0)
    return [...keys, `${contig}:${start}-${start + EXAMPLE_REGION_BASES}`]
  }
}
