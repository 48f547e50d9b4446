import { InputError } from '../errors.ts'
import { type Bytes, decodeUtf8, encodeUtf8, toByteString } from '../format/bytes.ts'
import { kernelLoader } from '../kernel-loader.ts'
import { MAX_LISTED_FIELDS } from '../limits.ts'
import type { FieldTexts } from '../schema/placement.ts'
import { decodeLine } from './encoding.ts'
import { decodeString, readRecordMembers } from './json-lines/exact-parser.ts'
import { tokenTexts } from './json-lines/format.ts'
// oxlint-disable-next-line import/default
import kernelBase64 from './kernel/index.ts?assemblyscript'
import { type FileFormat, lineJson } from './line-json.ts'
import { trimLine } from './lines.ts'
import {
  KIND_ABSENT,
  KIND_ENCODED,
  KIND_PLAIN,
  NOT_A_NUMBER,
  type RecordScanner,
  ROW_HEADER_WORDS,
  ROW_LINE_END,
  ROW_LINE_START,
  ROW_STATE,
  SLOT_END,
  SLOT_KIND,
  SLOT_START,
  slotWord,
  STATE_BLANK,
  STATE_RECORD,
} from './record-scanner.ts'
import { refuseGroupedPositions } from './tables/grouped-positions.ts'
import { refuseOtherSamples } from './tables/joined-vcf.ts'
import { layoutFields, type TableLayout } from './tables/layout.ts'
import { DERIVED_NUMBER_BYTES, TableRows } from './tables/table-rows.ts'

/** The exports of kernel/index.ts. */
export interface Kernel {
  memory: WebAssembly.Memory
  hostMemoryStart(): number
  forgetLabels(): void
  scanJson(at: number, end: number, defaults: number, rows: number, rowBytes: number): number
  setTable(
    separator: number,
    hasQuotes: boolean,
    hasDecimalComma: boolean,
    leastCells: number,
    mostCells: number,
    firstUnwanted: number,
  ): void
  scanTable(at: number, end: number, defaults: number, rows: number, rowBytes: number): number
  annotateRows(rows: number, rowsEnd: number, rowBytes: number): 0 | 1
  forgetLastRow(): void
  columnSlots(): number
  suspectLines(): number
  leadingCells(): number
}

/** Few enough that a batch's rows and text are still in the cache when they are used. kernel/rows.ts has it too. */
const BATCH_ROWS = 256
const DEFAULTS_TEXT_BYTES = 64 * 1024
const DERIVED_TEXT_BYTES = BATCH_ROWS * 2 * DERIVED_NUMBER_BYTES
/** Vector loads run a little past the last newline. */
const PADDING_BYTES = 128
const WASM_PAGE_BYTES = 65_536
/** As a slot's end: its start is a place in the list of settled values. */
const SETTLED = -1

const loadKernel = kernelLoader<Kernel>(kernelBase64)

export async function createScanner(fields: readonly string[]): Promise<RecordScanner> {
  let scanner: KernelScanner | undefined = undefined
  const slotOfLabel = (start: number, end: number): number => scanner!.slotOfLabel(start, end)
  return (scanner = new KernelScanner(await loadKernel({ labels: { slotOfLabel } }), fields))
}

/** The kernel's memory holds the default row, the default values, derived numbers, the rows, and then the text. */
class KernelScanner implements RecordScanner {
  text: Bytes = new Uint8Array(0)
  textView = new DataView(this.text.buffer)
  rows: Int32Array = new Int32Array(0)
  isAllRecords = false
  readonly rowWords: number
  readonly textStart: number
  readonly fieldNames = new Set<string>()
  private readonly kernel: Kernel
  private readonly fields: readonly string[]
  private readonly defaultsAt: number
  private readonly derivedAt: number
  private readonly rowsAt: number
  private readonly settled: FieldTexts[] = []
  private layout: TableLayout | undefined
  private tableRows: TableRows | undefined
  /** Lifted fields count as seen only once a record has them, so that a misspelt one is caught. */
  private unseenFields: string[] = []

  constructor(kernel: Kernel, fields: readonly string[]) {
    this.kernel = kernel
    this.fields = fields
    this.rowWords = slotWord(fields.length)
    this.defaultsAt = kernel.hostMemoryStart()
    this.derivedAt = this.defaultsAt + this.rowWords * 4 + DEFAULTS_TEXT_BYTES
    this.rowsAt = this.derivedAt + DERIVED_TEXT_BYTES
    this.textStart = this.rowsAt + this.rowWords * 4 * BATCH_ROWS
    this.reserve(0)
    this.startFile({})
  }

  reserve(bytes: number): void {
    const { memory } = this.kernel
    const missingBytes = this.textStart + bytes + PADDING_BYTES - memory.buffer.byteLength
    if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / WASM_PAGE_BYTES))
    if (this.text.buffer === memory.buffer) return
    this.text = new Uint8Array(memory.buffer)
    this.textView = new DataView(memory.buffer)
    this.rows = new Int32Array(memory.buffer, this.rowsAt, this.rowWords * BATCH_ROWS)
  }

  startFile({ fields: values = {}, table }: FileFormat): void {
    this.kernel.forgetLabels()
    this.kernel.forgetLastRow()
    this.fieldNames.clear()
    this.layout = table
    this.tableRows = table && new TableRows(this.kernel, table, this.fields)
    this.unseenFields = Object.keys(table?.lifted ?? {}).filter(field => this.fields.includes(field))
    for (const field of table ? layoutFields(table) : []) this.noteField(field)

    const defaults = this.defaultRow().fill(0)
    let at = this.defaultsAt + defaults.byteLength
    for (const [slot, field] of this.fields.entries()) {
      if (!Object.hasOwn(values, field)) continue
      const token = encodeUtf8(JSON.stringify(values[field]))
      if (at + token.length > this.derivedAt) throw new InputError(`The folder field ${field} is too long.`)
      this.text.set(token, at)
      defaults.set([at, (at += token.length), KIND_ENCODED, NOT_A_NUMBER], slotWord(slot))
    }
  }

  scan(start: number, end: number): number {
    const { kernel, tableRows, rowsAt, rowWords } = this
    const rowBytes = rowWords * 4
    this.settled.length = 0
    const count = tableRows
      ? kernel.scanTable(start, end, this.defaultsAt, rowsAt, rowBytes)
      : kernel.scanJson(start, end, this.defaultsAt, rowsAt, rowBytes)
    tableRows?.derive(this.text, this.rows, rowWords, count, this.derivedAt)
    this.isAllRecords = kernel.annotateRows(rowsAt, rowsAt + count * rowBytes, rowBytes) === 1
    if (this.unseenFields.length > 0) this.lookForUnseenFields(count)
    return count
  }

  settle(rowAt: number): void {
    const { rows } = this
    const line = decodeLine(this.text.subarray(rows[rowAt + ROW_LINE_START], rows[rowAt + ROW_LINE_END]! - 1))
    if (this.layout) refuseOtherSamples(trimLine(line), this.layout)
    const json = lineJson(line, { table: this.layout })
    rows[rowAt + ROW_STATE] = json === undefined ? STATE_BLANK : STATE_RECORD
    if (json === undefined) return
    if (this.layout) refuseGroupedPositions(trimLine(line), this.layout)

    const members = readRecordMembers(json)
    for (const { name } of members) this.noteField(name)
    rows.set(this.defaultRow().subarray(ROW_HEADER_WORDS), rowAt + ROW_HEADER_WORDS)
    for (const [slot, field] of this.fields.entries()) {
      const member = members.findLast(({ name }) => name === field)
      if (!member) continue
      const place = this.settled.push(tokenTexts(json.slice(member.start, member.end))) - 1
      rows.set([place, SETTLED, KIND_ENCODED, NOT_A_NUMBER], rowAt + slotWord(slot))
    }
  }

  fieldTexts(slotAt: number): FieldTexts {
    const kind = this.rows[slotAt + SLOT_KIND]
    if (kind === KIND_ABSENT) return undefined
    const start = this.rows[slotAt + SLOT_START]!
    const end = this.rows[slotAt + SLOT_END]!
    if (kind === KIND_PLAIN) return toByteString(this.text, start, end)
    return end === SETTLED ? this.settled[start] : tokenTexts(decodeUtf8(this.text.subarray(start, end)))
  }

  /** The kernel calls this once for each distinct label, such as `,"position":`. */
  slotOfLabel(start: number, end: number): number {
    const label = decodeUtf8(this.text.subarray(start, end))
    const name = decodeString(label.slice(label.indexOf('"'), label.lastIndexOf('"') + 1))
    this.noteField(name)
    const slot = this.fields.indexOf(name)
    return slot < 0 ? 0 : slotWord(slot) * 4
  }

  private lookForUnseenFields(rowCount: number): void {
    const { rows, rowWords } = this
    for (const field of this.unseenFields) {
      const kindWord = slotWord(this.fields.indexOf(field)) + SLOT_KIND
      for (let rowAt = 0; rowAt < rowCount * rowWords; rowAt += rowWords) {
        if (rows[rowAt + ROW_STATE] === STATE_RECORD && rows[rowAt + kindWord] === KIND_PLAIN)
          this.noteField(field)
      }
    }
    this.unseenFields = this.unseenFields.filter(field => !this.fieldNames.has(field))
  }

  private noteField(name: string): void {
    if (this.fieldNames.size < MAX_LISTED_FIELDS || this.fields.includes(name)) this.fieldNames.add(name)
  }

  private defaultRow(): Int32Array {
    return new Int32Array(this.text.buffer, this.defaultsAt, this.rowWords)
  }
}
