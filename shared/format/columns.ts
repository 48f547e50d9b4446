import type { Bytes } from './bytes.ts'
import { ByteWriter, readVarints } from './varint.ts'

// The frame of every tree page: a row count, then each column with its length in front. A column of zeros
// is left empty. Readers ignore columns past those they know, which lets later versions append some.

export class ColumnWriter {
  private readonly page = new ByteWriter(32 * 1024)
  private readonly column = new ByteWriter(16 * 1024)

  start(rowCount: number): void {
    this.page.length = 0
    this.page.varint(rowCount)
  }

  numbers(values: Float64Array): void {
    let zeros = 0
    while (zeros < values.length && values[zeros] === 0) zeros++
    this.column.length = 0
    if (zeros < values.length) this.column.varints(values)
    this.bytes(this.column.written())
  }

  bytes(content: Uint8Array): void {
    this.page.varint(content.length)
    this.page.append(content)
  }

  finish(): Bytes {
    return this.page.written().slice()
  }
}

export class ColumnReader {
  readonly rowCount: number
  private readonly page: Uint8Array
  private readonly scalar = new Float64Array(1)
  private at = 0

  constructor(page: Uint8Array) {
    this.page = page
    this.rowCount = this.varint()
  }

  numbers(into: Float64Array = new Float64Array(this.rowCount)): Float64Array {
    readVarints(this.bytes(), 0, into)
    return into
  }

  bytes(): Uint8Array {
    const length = this.varint()
    return this.page.subarray(this.at, (this.at += length))
  }

  private varint(): number {
    this.at = readVarints(this.page, this.at, this.scalar)
    return this.scalar[0]!
  }
}
