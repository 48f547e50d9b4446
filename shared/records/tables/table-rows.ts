import { type Bytes, encodeUtf8 } from '../../format/bytes.ts'
import type { Kernel } from '../kernel-scanner.ts'
import {
  KIND_ABSENT,
  KIND_PLAIN,
  ROW_CHANGES,
  ROW_LINE_START,
  ROW_STATE,
  SLOT_END,
  SLOT_KIND,
  SLOT_START,
  slotWord,
  STATE_RECORD,
  STATE_UNSURE,
} from '../record-scanner.ts'
import { type TableLayout, VCF_FIXED_COLUMNS } from './layout.ts'
import { mostCells, SHIFTED_COLUMNS } from './table-line.ts'

// These match kernel/table.ts.
const MAX_SLOT_COLUMNS = 4096
const SUSPECT_COUNT = 4096
const LEADING_CELLS = 10
const POSITION_FLAG = 1

/** Room in the scanner's memory for each number that is worked out, not read. */
export const DERIVED_NUMBER_BYTES = 16

const [POS, ID, REF, ALT, INFO, FORMAT, SAMPLE] = [1, 2, 3, 4, 7, 8, 9]
const [SEMICOLON, COLON, COMMA, EQUALS, DOT] = [0x3b, 0x3a, 0x2c, 0x3d, 0x2e]
const END_KEY = encodeUtf8('END')
/** With these, a record's end takes more thought than the fast path gives it. */
const STRUCTURAL_KEYS = ['SVTYPE', 'SVLEN', 'CHR2'].map(encodeUtf8)

/** Sets the kernel up for one table, and fills in the fields that are not just a cell. It mirrors table-line.ts. */
export class TableRows {
  private readonly layout: TableLayout
  private readonly shifted: { word: number; column: number }[] = []
  private readonly lifted: { word: number; key: Bytes; isFormat: boolean }[] = []
  /** The slots of VCF's ID and ALT, which become arrays when they have several values. */
  private readonly lists: { word: number; separator: number }[] = []
  private readonly endWord: number
  /** Some wanted field is beyond the fast path. */
  private readonly isAlwaysUnsure: boolean
  private readonly cellsAt: number
  private text: Bytes = new Uint8Array(0)
  private rows: Int32Array = new Int32Array(0)
  private cells: Int32Array = new Int32Array(0)
  private freeAt = 0
  /** Of what `findInfo` or `findFormat` last found. */
  private foundStart = 0
  private foundEnd = 0

  constructor(kernel: Kernel, layout: TableLayout, fields: readonly string[]) {
    const { kind, columns, endField, headings, lifted = {}, positions = [] } = layout
    const wordOf = (field: string | undefined): number =>
      field !== undefined && fields.includes(field) ? slotWord(fields.indexOf(field)) : 0
    const words = (kind === 'vcf' ? columns.slice(0, VCF_FIXED_COLUMNS) : columns).map(wordOf)
    this.layout = layout
    this.endWord = wordOf(endField)
    for (const column of SHIFTED_COLUMNS[kind])
      if (words[column]) this.shifted.push({ word: words[column], column })
    for (const [field, key] of Object.entries(lifted)) {
      if (wordOf(field))
        this.lifted.push({ word: wordOf(field), key: encodeUtf8(key), isFormat: field.startsWith('FORMAT') })
    }
    if (kind === 'vcf' && words[ID]) this.lists.push({ word: words[ID], separator: SEMICOLON })
    if (kind === 'vcf' && words[ALT]) this.lists.push({ word: words[ALT], separator: COMMA })
    const lastWanted = Math.max(words.findLastIndex(Boolean), ...positions)
    const wantsObject = Boolean(
      kind === 'vcf' ? words[INFO] : kind === 'gff' && (words[8] || this.lifted.length > 0),
    )
    const wantsExtraColumn = fields.some(field => /^\d+$/.test(field) && Number(field) > columns.length)
    this.isAlwaysUnsure = wantsObject || wantsExtraColumn || lastWanted >= MAX_SLOT_COLUMNS

    const { buffer } = kernel.memory
    new Uint32Array(buffer, kernel.columnSlots(), MAX_SLOT_COLUMNS)
      .fill(0)
      .set(
        words
          .slice(0, MAX_SLOT_COLUMNS)
          .map((word, i) => word * 4 + (positions.includes(i) ? POSITION_FLAG : 0)),
      )
    const suspects = new Uint8Array(buffer, kernel.suspectLines(), SUSPECT_COUNT).fill(0)
    for (const heading of headings.map(encodeUtf8))
      suspects[(heading.length * 131 + heading[0]!) % SUSPECT_COUNT] = 1
    const firstUnwanted = Math.max(lastWanted + 1, kind === 'vcf' ? LEADING_CELLS : 0)
    kernel.setTable(
      layout.separator.charCodeAt(0),
      kind === 'table',
      layout.decimalComma ?? false,
      layout.leastCells,
      mostCells(layout),
      firstUnwanted,
    )
    this.cellsAt = kernel.leadingCells()
  }

  /** Completes the rows that the kernel has just filled, writing any numbers from `freeAt` on. */
  derive(text: Bytes, rows: Int32Array, rowWords: number, rowCount: number, freeAt: number): void {
    if (this.layout.kind === 'table' && !this.isAlwaysUnsure) return
    if (this.text !== text) this.cells = new Int32Array(text.buffer, this.cellsAt)
    this.text = text
    this.rows = rows
    this.freeAt = freeAt
    for (let i = 0, rowAt = 0; i < rowCount; i++, rowAt += rowWords) {
      if (rows[rowAt + ROW_STATE] !== STATE_RECORD || this.deriveRow(rowAt, i * LEADING_CELLS * 2)) continue
      rows[rowAt + ROW_STATE] = STATE_UNSURE
      rows[rowAt + ROW_CHANGES] = -1
    }
  }

  private deriveRow(rowAt: number, cellsAt: number): boolean {
    const { rows, cells, text } = this
    const first = text[rows[rowAt + ROW_LINE_START]!]
    // It may be a track or browser line, or a FASTA header.
    const mayBeSetting = this.layout.kind === 'bed' ? first === 0x74 || first === 0x62 : first === 0x3e
    if (this.isAlwaysUnsure || mayBeSetting) return false
    for (const { word } of this.shifted) {
      if (rows[rowAt + word + SLOT_KIND] !== KIND_PLAIN) return false
      const position = this.readInteger(rows[rowAt + word + SLOT_START]!, rows[rowAt + word + SLOT_END]!)
      if (position < 0) return false
      this.writeInteger(rowAt + word, position + 1)
    }
    for (const { word, separator } of this.lists) {
      if (this.holds(rows[rowAt + word + SLOT_START]!, rows[rowAt + word + SLOT_END]!, separator))
        return false
    }
    for (const { word, key, isFormat } of this.lifted) {
      const isFound = (!isFormat && this.findInfo(cellsAt, key)) || this.findFormat(cellsAt, key)
      if (isFound && !this.setFound(rowAt + word)) return false
    }
    if (this.endWord === 0) return true

    const start = this.readInteger(cells[cellsAt + 2 * POS]!, cells[cellsAt + 2 * POS + 1]!)
    const [altStart, altEnd] = [cells[cellsAt + 2 * ALT]!, cells[cellsAt + 2 * ALT + 1]!]
    const refStart = cells[cellsAt + 2 * REF]!
    const refBytes = cells[cellsAt + 2 * REF + 1]! - refStart
    if (start < 0 || refBytes === 0 || !this.isPlain(refStart, refStart + refBytes)) return false
    let end = start + refBytes
    const hasEnd = this.findInfo(cellsAt, END_KEY)
    if (hasEnd) {
      const last = this.readInteger(this.foundStart, this.foundEnd)
      if (last < 0 || this.holds(altStart, altEnd, 0x5b) || this.holds(altStart, altEnd, 0x5d)) return false
      end = Math.max(end, last + 1)
    }
    if (hasEnd || this.holds(altStart, altEnd, 0x3c)) {
      const mayBeBreakend =
        text[altStart] === 0x3c && (text[altStart + 1] === 0x42 || text[altStart + 1] === 0x54)
      if (mayBeBreakend || STRUCTURAL_KEYS.some(key => this.findInfo(cellsAt, key))) return false
    }
    this.writeInteger(rowAt + this.endWord, end)
    return true
  }

  private findInfo(cellsAt: number, key: Bytes): boolean {
    const { text, cells } = this
    const end = cells[cellsAt + 2 * INFO + 1]!
    for (let at = cells[cellsAt + 2 * INFO]!; at < end;) {
      let next = at
      while (next < end && text[next] !== SEMICOLON) next++
      if (
        text[at] === key[0] &&
        this.startsWith(at, key) &&
        (at + key.length === next || text[at + key.length] === EQUALS)
      ) {
        // For a flag the start lies past the end.
        this.foundStart = at + key.length + 1
        this.foundEnd = next
        return true
      }
      at = next + 1
    }
    return false
  }

  private findFormat(cellsAt: number, key: Bytes): boolean {
    const { text, cells } = this
    const keysEnd = cells[cellsAt + 2 * FORMAT + 1]!
    const valuesEnd = cells[cellsAt + 2 * SAMPLE + 1]!
    for (
      let keyAt = cells[cellsAt + 2 * FORMAT]!, valueAt = cells[cellsAt + 2 * SAMPLE]!;
      keyAt < keysEnd && valueAt <= valuesEnd && valuesEnd > 0;
    ) {
      let [keyEnd, valueEnd] = [keyAt, valueAt]
      while (keyEnd < keysEnd && text[keyEnd] !== COLON) keyEnd++
      while (valueEnd < valuesEnd && text[valueEnd] !== COLON) valueEnd++
      if (keyEnd - keyAt === key.length && this.startsWith(keyAt, key)) {
        this.foundStart = valueAt
        this.foundEnd = valueEnd
        return true
      }
      keyAt = keyEnd + 1
      valueAt = valueEnd + 1
    }
    return false
  }

  /** Points a slot at what was found, if its value is simply its text. */
  private setFound(slotAt: number): boolean {
    const { text, rows, foundStart: start, foundEnd: end } = this
    const isDot = end === start + 1 && text[start] === DOT
    const mayBeNa = end === start + 2 && text[start] === 0x4e
    const isOddNumber =
      text[start] === DOT ||
      text[start] === 0x2b ||
      (text[start + 1] === DOT && text[start] === 0x2d) ||
      text[end - 1] === DOT
    if (
      !isDot &&
      (end <= start || mayBeNa || isOddNumber || this.holds(start, end, COMMA) || !this.isPlain(start, end))
    )
      return false
    rows[slotAt + SLOT_START] = start
    rows[slotAt + SLOT_END] = end
    rows[slotAt + SLOT_KIND] = isDot ? KIND_ABSENT : KIND_PLAIN
    return true
  }

  private startsWith(at: number, key: Bytes): boolean {
    for (let i = 0; i < key.length; i++) if (this.text[at + i] !== key[i]) return false
    return true
  }

  private holds(start: number, end: number, byte: number): boolean {
    for (let at = start; at < end; at++) if (this.text[at] === byte) return true
    return false
  }

  private isPlain(start: number, end: number): boolean {
    for (let at = start; at < end; at++) if (this.text[at]! < 0x20 || this.text[at]! > 0x7e) return false
    return true
  }

  /** -1 unless it is 1 to 15 digits. */
  private readInteger(start: number, end: number): number {
    let value = end > start && end - start <= 15 ? 0 : -1
    for (let at = start; at < end && value >= 0; at++) {
      const digit = this.text[at]! - 48
      value = digit >>> 0 < 10 ? value * 10 + digit : -1
    }
    return value
  }

  private writeInteger(slotAt: number, value: number): void {
    const { text, rows } = this
    let at = (rows[slotAt + SLOT_END] = this.freeAt += DERIVED_NUMBER_BYTES)
    for (; value > 0x7fffffff; value = Math.floor(value / 10)) text[--at] = 48 + (value % 10)
    for (let rest = value | 0; rest > 0; rest = (rest / 10) | 0) text[--at] = 48 + (rest % 10)
    rows[slotAt + SLOT_START] = at
    rows[slotAt + SLOT_KIND] = KIND_PLAIN
  }
}
