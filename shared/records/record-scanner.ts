import type { Bytes } from '../format/bytes.ts'
import type { FieldTexts } from '../schema/placement.ts'
import type { FileFormat } from './line-json.ts'

// A scanner describes each line as a row of 32-bit words, so that scanning makes no string or object.
// The row starts with the words below, and has SLOT_WORDS more for each wanted field.
// The kernel's rows.ts writes this layout.

export const ROW_LINE_START = 0
/** Just past the newline. */
export const ROW_LINE_END = 1
export const ROW_STATE = 2
/** Has the `changeBit` of every slot whose text may differ from that in the file's line before. */
export const ROW_CHANGES = 3
export const ROW_HEADER_WORDS = 4

export const STATE_RECORD = 0
export const STATE_BLANK = 1
export const STATE_UNSURE = 2

export const SLOT_START = 0
export const SLOT_END = 1
export const SLOT_KIND = 2
/** The value of a plain slot that is all digits and below 2.1e9; else NOT_A_NUMBER. */
export const SLOT_NUMBER = 3
const SLOT_WORDS = 4

export const NOT_A_NUMBER = -1

export const KIND_ABSENT = 0
/** The slot's bytes are the value itself, in printable ASCII. */
export const KIND_PLAIN = 1
/** The slot's bytes need `fieldTexts`: escapes, other scripts, an array. */
export const KIND_ENCODED = 2

export function slotWord(slot: number): number {
  return ROW_HEADER_WORDS + slot * SLOT_WORDS
}

export function changeBit(slot: number): number {
  return 1 << Math.min(slot, 31)
}

/** Finds the lines and the wanted fields in a buffer of text. It serves every format. */
export interface RecordScanner {
  /** The buffer. `reserve` may replace it, and `rows` with it. */
  readonly text: Bytes
  readonly textView: DataView
  readonly rows: Int32Array
  readonly rowWords: number
  /** Whether the last scan left no row blank or unsure. */
  readonly isAllRecords: boolean
  /** The offset in `text` from which the caller may write. */
  readonly textStart: number
  /** The names of the fields seen in this file, in the order of first sight. */
  readonly fieldNames: ReadonlySet<string>

  /** Makes `text` hold at least this many bytes after `textStart`, keeping what it has. */
  reserve(bytes: number): void
  /** Forgets the last file. */
  startFile(format: FileFormat): void
  /** Fills `rows` for as many lines from `start` as fit, and says how many. A newline is at `end - 1`. */
  scan(start: number, end: number): number
  /** Turns an unsure row into a record or a blank, or throws MalformedLine. */
  settle(rowAt: number): void
  /** The value of the slot that starts at word `slotAt` of `rows`. */
  fieldTexts(slotAt: number): FieldTexts
}
