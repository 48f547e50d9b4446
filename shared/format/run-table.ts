import { type ByteString, toByteString } from './bytes.ts'
import type { SortPosition } from './sort-key.ts'
import { ByteWriter } from './varint.ts'

/** Adjacent lines of one file that have the same keys and contig, and whose starts never step back. */
export interface Run {
  /** The least start and greatest end of its records; both 0 in an index without a locus. */
  start: number
  end: number
  file: number
  /** Where its first line begins: a byte offset, or a virtual offset in a BGZF file. */
  offset: number
  textBytes: number
  /** In a BGZF file, the size of the blocks that hold it; 0 in a plain file. */
  blockBytes: number
  records: number
  /** See summary.ts. */
  summaries: number[]
}

/** Most spellings follow from the sort key, and take no room. */
export const SPELT_AS_KEY = 0
export const SPELT_IN_CAPITALS = 1
/** A spelling code from here up is this plus the length of the spelling that follows the key. */
export const SPELT_OUT = 2

/** How many bytes a spelling with this code takes after its key. */
export function speltBytes(code: number): number {
  return Math.max(code - SPELT_OUT, 0)
}

/** The spelling that a code gives to the sort key at `keyAt`. */
export function spellingOf(text: Uint8Array, keyAt: number, keyBytes: number, code: number): ByteString {
  const keyEnd = keyAt + keyBytes
  if (code >= SPELT_OUT) return toByteString(text, keyEnd, keyEnd + code - SPELT_OUT)
  const key = toByteString(text, keyAt, keyEnd)
  return code === SPELT_AS_KEY ? key : key.replace(/[a-z]+/g, letters => letters.toUpperCase())
}

const NUMBER_COLUMNS = [
  'keyAt',
  'keyBytes',
  'spelling',
  'start',
  'end',
  'file',
  'offset',
  'textBytes',
  'blockBytes',
  'records',
] as const

/** Runs as columns of typed arrays, because a build handles millions and must not make an object of each. */
export class RunTable {
  length = 0
  /** Each run's sort key, and after it the spelling where that is written out. */
  readonly text: ByteWriter
  keyAt: Uint32Array
  keyBytes: Uint32Array
  spelling: Uint32Array
  start: Float64Array
  end: Float64Array
  file: Uint32Array
  offset: Float64Array
  textBytes: Uint32Array
  blockBytes: Uint32Array
  records: Uint32Array
  /** Two columns of codes for each summarised field. */
  summaries: Uint32Array[]

  constructor(capacity = 1024, summaryCodes = 0, textBytes = capacity * 16) {
    this.text = new ByteWriter(textBytes)
    this.keyAt = new Uint32Array(capacity)
    this.keyBytes = new Uint32Array(capacity)
    this.spelling = new Uint32Array(capacity)
    this.start = new Float64Array(capacity)
    this.end = new Float64Array(capacity)
    this.file = new Uint32Array(capacity)
    this.offset = new Float64Array(capacity)
    this.textBytes = new Uint32Array(capacity)
    this.blockBytes = new Uint32Array(capacity)
    this.records = new Uint32Array(capacity)
    this.summaries = Array.from({ length: summaryCodes }, () => new Uint32Array(capacity))
  }

  /** Every column of numbers, until the table next grows. */
  columns(): (Uint32Array | Float64Array)[] {
    return [...NUMBER_COLUMNS.map(name => this[name]), ...this.summaries]
  }

  /** Gives the number of the first new row. The caller fills every column. */
  addRows(count: number): number {
    const first = this.length
    if (first + count > this.keyAt.length) this.grow(Math.max(first + count, first * 2))
    this.length += count
    return first
  }

  clear(): void {
    this.length = 0
    this.text.length = 0
  }

  /** Bytes that the filled rows take. */
  get usedBytes(): number {
    return this.length * (52 + 4 * this.summaries.length) + this.text.length
  }

  key(row: number): ByteString {
    const at = this.keyAt[row]!
    return toByteString(this.text.bytes, at, at + this.keyBytes[row]!)
  }

  spellingOf(row: number): ByteString {
    return spellingOf(this.text.bytes, this.keyAt[row]!, this.keyBytes[row]!, this.spelling[row]!)
  }

  position(row: number): SortPosition {
    return { key: this.key(row), start: this.start[row]!, file: this.file[row]!, offset: this.offset[row]! }
  }

  run(row: number): Run {
    return {
      start: this.start[row]!,
      end: this.end[row]!,
      file: this.file[row]!,
      offset: this.offset[row]!,
      textBytes: this.textBytes[row]!,
      blockBytes: this.blockBytes[row]!,
      records: this.records[row]!,
      summaries: this.summariesOf(row),
    }
  }

  summariesOf(row: number): number[] {
    return this.summaries.map(codes => codes[row]!)
  }

  /** Negative, zero or positive as the row's sort key is before `key`, starts with it, or is after it. */
  compareKey(row: number, key: ByteString): number {
    const { bytes } = this.text
    const at = this.keyAt[row]!
    const length = this.keyBytes[row]!
    for (let i = 0; i < length && i < key.length; i++) {
      const difference = bytes[at + i]! - key.charCodeAt(i)
      if (difference !== 0) return difference
    }
    return Math.min(length - key.length, 0)
  }

  private grow(capacity: number): void {
    const wider = new RunTable(capacity, this.summaries.length, 0)
    const old = this.columns()
    for (const [i, column] of wider.columns().entries()) column.set(old[i]!)
    for (const name of NUMBER_COLUMNS) Object.assign(this, { [name]: wider[name] })
    this.summaries = wider.summaries
  }
}
