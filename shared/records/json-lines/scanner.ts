import { InputError } from '../../errors.ts'
import { type Bytes, decodeUtf8, encodeUtf8, fromByteString, toByteString } from '../../format/bytes.ts'
import { MAX_LISTED_FIELDS } from '../../limits.ts'
import type { FieldTexts } from '../../schema/placement.ts'
import { decodeLine } from '../encoding.ts'
import { isBlankLine, trimLine } from '../lines.ts'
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
} from '../record-scanner.ts'
import { decodeString, readRecordMembers } from './exact-parser.ts'
import { tokenTexts } from './format.ts'
// oxlint-disable-next-line import/default
import kernelBase64 from './kernel/scan.ts?assemblyscript'

interface Kernel {
  memory: WebAssembly.Memory
  hostMemoryStart(): number
  forgetLabels(): void
  scan(at: number, end: number, defaults: number, rows: number, rowBytes: number, maxRows: number): number
}

/** Few enough that a batch's rows and text are still in the cache when they are used. */
const BATCH_ROWS = 256
const DEFAULTS_TEXT_BYTES = 64 * 1024
/** Vector loads run a little past the last newline. */
const PADDING_BYTES = 128
const WASM_PAGE_BYTES = 65_536

let compiled: Promise<WebAssembly.Module> | undefined

export async function createJsonScanner(fields: readonly string[]): Promise<RecordScanner> {
  compiled ??= WebAssembly.compile(fromByteString(atob(kernelBase64)))
  let scanner: JsonScanner | undefined = undefined
  const slotOfLabel = (start: number, end: number): number => scanner!.slotOfLabel(start, end)
  const instance = await WebAssembly.instantiate(await compiled, { labels: { slotOfLabel } })
  return (scanner = new JsonScanner(instance.exports as unknown as Kernel, fields))
}

/** The kernel's memory holds the default row, the default values, the rows, and then the text. */
class JsonScanner implements RecordScanner {
  text: Bytes = new Uint8Array(0)
  rows: Int32Array = new Int32Array(0)
  readonly rowWords: number
  readonly textStart: number
  readonly fieldNames = new Set<string>()
  private readonly kernel: Kernel
  private readonly fields: readonly string[]
  private readonly defaultsAt: number
  private readonly rowsAt: number

  constructor(kernel: Kernel, fields: readonly string[]) {
    this.kernel = kernel
    this.fields = fields
    this.rowWords = slotWord(fields.length)
    this.defaultsAt = kernel.hostMemoryStart()
    kernel.forgetLabels()
    this.rowsAt = this.defaultsAt + this.rowWords * 4 + DEFAULTS_TEXT_BYTES
    this.textStart = this.rowsAt + this.rowWords * 4 * BATCH_ROWS
    this.reserve(0)
  }

  reserve(bytes: number): void {
    const { memory } = this.kernel
    const missingBytes = this.textStart + bytes + PADDING_BYTES - memory.buffer.byteLength
    if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / WASM_PAGE_BYTES))
    this.text = new Uint8Array(memory.buffer)
    this.rows = new Int32Array(memory.buffer, this.rowsAt, this.rowWords * BATCH_ROWS)
  }

  startFile(values: Record<string, string>): void {
    this.kernel.forgetLabels()
    this.fieldNames.clear()
    const defaults = this.defaultRow().fill(0)
    let at = this.defaultsAt + defaults.byteLength
    for (const [slot, field] of this.fields.entries()) {
      if (!Object.hasOwn(values, field)) continue
      const token = encodeUtf8(JSON.stringify(values[field]))
      if (at + token.length > this.rowsAt) throw new InputError(`The folder field ${field} is too long.`)
      this.text.set(token, at)
      defaults.set([at, (at += token.length), KIND_ENCODED, NOT_A_NUMBER], slotWord(slot))
    }
  }

  scan(start: number, end: number): number {
    return this.kernel.scan(start, end, this.defaultsAt, this.rowsAt, this.rowWords * 4, BATCH_ROWS)
  }

  settle(rowAt: number): void {
    const { rows } = this
    const lineStart = rows[rowAt + ROW_LINE_START]!
    const untrimmed = decodeLine(this.text.subarray(lineStart, rows[rowAt + ROW_LINE_END]! - 1))
    const line = trimLine(untrimmed)
    rows[rowAt + ROW_STATE] = isBlankLine(line) ? STATE_BLANK : STATE_RECORD
    if (isBlankLine(line)) return

    const markBytes = untrimmed.startsWith('\ufeff') ? 3 : 0
    const addressOf = (column: number): number =>
      lineStart + markBytes + encodeUtf8(line.slice(0, column)).length
    const members = readRecordMembers(line)
    for (const { name } of members) this.noteField(name)
    rows.set(this.defaultRow().subarray(ROW_HEADER_WORDS), rowAt + ROW_HEADER_WORDS)
    for (const [slot, field] of this.fields.entries()) {
      const member = members.findLast(({ name }) => name === field)
      if (member)
        rows.set(
          [addressOf(member.start), addressOf(member.end), KIND_ENCODED, NOT_A_NUMBER],
          rowAt + slotWord(slot),
        )
    }
  }

  fieldTexts(slotAt: number): FieldTexts {
    const kind = this.rows[slotAt + SLOT_KIND]
    if (kind === KIND_ABSENT) return undefined
    const start = this.rows[slotAt + SLOT_START]!
    const end = this.rows[slotAt + SLOT_END]!
    if (kind === KIND_PLAIN) return toByteString(this.text, start, end)
    return tokenTexts(decodeUtf8(this.text.subarray(start, end)))
  }

  /** The kernel calls this once for each distinct label, such as `,"position":`. */
  slotOfLabel(start: number, end: number): number {
    const label = decodeUtf8(this.text.subarray(start, end))
    const name = decodeString(label.slice(label.indexOf('"'), label.lastIndexOf('"') + 1))
    this.noteField(name)
    const slot = this.fields.indexOf(name)
    return slot < 0 ? 0 : slotWord(slot) * 4
  }

  private noteField(name: string): void {
    if (this.fieldNames.size < MAX_LISTED_FIELDS || this.fields.includes(name)) this.fieldNames.add(name)
  }

  private defaultRow(): Int32Array {
    return new Int32Array(this.text.buffer, this.defaultsAt, this.rowWords)
  }
}
