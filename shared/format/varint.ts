import type { Bytes } from './bytes.ts'

/** A growing buffer of bytes and LEB128 varints. */
export class ByteWriter {
  bytes: Bytes
  length = 0

  constructor(capacityBytes = 1024) {
    this.bytes = new Uint8Array(capacityBytes)
  }

  /** Makes room, so that a hot loop may write into `bytes` directly. */
  reserve(extraBytes: number): void {
    if (this.length + extraBytes <= this.bytes.length) return
    const larger = new Uint8Array(Math.max(this.bytes.length * 2, this.length + extraBytes))
    larger.set(this.written())
    this.bytes = larger
  }

  /** Takes any whole number from 0 to 2^53. */
  varint(value: number): void {
    if (this.length + 8 > this.bytes.length) this.reserve(8)
    const { bytes } = this
    let at = this.length
    for (; value > 0x7fffffff; value = Math.floor(value / 128)) bytes[at++] = (value % 128) | 128
    let rest = value | 0
    for (; rest > 127; rest >>= 7) bytes[at++] = rest | 128
    bytes[at++] = rest
    this.length = at
  }

  /** Zigzag form: takes a magnitude of at most 2^52. */
  signedVarint(value: number): void {
    this.varint(value < 0 ? -2 * value - 1 : 2 * value)
  }

  append(source: Uint8Array, start = 0, end = source.length): void {
    const count = end - start
    if (this.length + count > this.bytes.length) this.reserve(count)
    const { bytes, length } = this
    // Keys are short, and a loop beats making a subarray for each.
    if (count < 48) for (let i = 0; i < count; i++) bytes[length + i] = source[start + i]!
    else bytes.set(source.subarray(start, end), length)
    this.length = length + count
  }

  /** A view, valid until the next write. */
  written(): Bytes {
    return this.bytes.subarray(0, this.length)
  }
}

/** Reads what a ByteWriter wrote. Past the end it reads zeros, so an empty column is a column of zeros. */
export class ByteReader {
  readonly bytes: Uint8Array
  at = 0

  constructor(bytes: Uint8Array) {
    this.bytes = bytes
  }

  varint(): number {
    const { bytes } = this
    let value = 0
    for (let scale = 1; this.at < bytes.length; scale *= 128) {
      const byte = bytes[this.at++]!
      if (byte < 128) return value + byte * scale
      value += (byte - 128) * scale
    }
    return value
  }

  signedVarint(): number {
    const zigzag = this.varint()
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2
  }

  take(count: number): Uint8Array {
    return this.bytes.subarray(this.at, (this.at += count))
  }
}
