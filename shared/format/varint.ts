import type { Bytes } from './bytes.ts'

/** Copies move eight bytes at a time, and may touch this many past their end. */
const COPY_SLACK_BYTES = 8

/** A growing buffer of bytes and LEB128 varints. */
export class ByteWriter {
  bytes: Bytes
  view: DataView
  length = 0

  constructor(capacityBytes = 1024) {
    this.bytes = new Uint8Array(capacityBytes + COPY_SLACK_BYTES)
    this.view = new DataView(this.bytes.buffer)
  }

  /** Makes room, so that a hot loop may write into `bytes` or `view` directly. */
  reserve(extraBytes: number): void {
    const neededBytes = this.length + extraBytes + COPY_SLACK_BYTES
    if (neededBytes <= this.bytes.length) return
    const larger = new Uint8Array(Math.max(this.bytes.length * 2, neededBytes))
    larger.set(this.written())
    this.bytes = larger
    this.view = new DataView(larger.buffer)
  }

  /** Takes whole numbers from 0 to 2^53. */
  varints(values: Float64Array): void {
    this.reserve(values.length * 8)
    const { bytes } = this
    let at = this.length
    for (let i = 0; i < values.length; i++) {
      let value = values[i]!
      for (; value > 0x7fffffff; value = Math.floor(value / 128)) bytes[at++] = (value & 127) | 128
      let rest = value | 0
      for (; rest > 127; rest >>= 7) bytes[at++] = rest | 128
      bytes[at++] = rest
    }
    this.length = at
  }

  varint(value: number): void {
    this.varints(Float64Array.of(value))
  }

  append(source: Uint8Array): void {
    this.reserve(source.length)
    this.bytes.set(source, this.length)
    this.length += source.length
  }

  /** A view, valid until the next write. */
  written(): Bytes {
    return this.bytes.subarray(0, this.length)
  }
}

/** For short stretches, where a subarray costs more than the copy. Both sides need COPY_SLACK_BYTES. */
export function copyShort(from: DataView, fromAt: number, to: DataView, toAt: number, count: number): void {
  for (let i = 0; i < count; i += 8) {
    const low = from.getInt32(fromAt + i, true)
    const high = from.getInt32(fromAt + i + 4, true)
    to.setInt32(toAt + i, low, true)
    to.setInt32(toAt + i + 4, high, true)
  }
}

/** Fills `values` from `at` on, and returns where the next byte is. Past the end, every value is 0. */
export function readVarints(bytes: Uint8Array, at: number, values: Float64Array): number {
  let i = 0
  for (; i < values.length && at < bytes.length; i++) {
    let byte = bytes[at++]!
    let value = byte & 127
    for (let scale = 128; byte > 127 && at < bytes.length; scale *= 128) {
      byte = bytes[at++]!
      value += (byte & 127) * scale
    }
    values[i] = value
  }
  values.fill(0, i)
  return at
}

export function fromZigzag(zigzag: number): number {
  return zigzag & 1 ? -(zigzag + 1) / 2 : zigzag / 2
}
