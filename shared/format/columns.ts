import type { Bytes } from './bytes.ts'
import { ByteReader, ByteWriter } from './varint.ts'

/**
 * The frame of every tree page: a row count, then each column with its length in front.
 * Readers ignore columns past those they know, which lets later versions append some.
 */
export function joinColumns(rowCount: number, columns: readonly ByteWriter[]): Bytes {
  const page = new ByteWriter(columns.reduce((sum, column) => sum + column.length + 8, 16))
  page.varint(rowCount)
  for (const column of columns) {
    const content = column.written()
    const length = content.some(byte => byte !== 0) ? content.length : 0
    page.varint(length)
    page.append(content, 0, length)
  }
  return page.written()
}

export function splitColumns(page: Uint8Array): { rowCount: number; nextColumn: () => ByteReader } {
  const reader = new ByteReader(page)
  return { rowCount: reader.varint(), nextColumn: () => new ByteReader(reader.take(reader.varint())) }
}
