import zlib, { gunzipSync, gzipSync } from 'node:zlib'
import { type Block, totalTextBytes } from '../shared/bgzf/blocks.ts'
import type { Bytes } from '../shared/format/bytes.ts'
import { crc32 as portableCrc32 } from '../shared/format/crc32.ts'
import type { Inflaters } from '../shared/query/inflaters.ts'

/** zlib hands back Buffers, whose `slice` shares memory where a Uint8Array's copies. */
export function plainBytes(buffer: Uint8Array): Bytes {
  return new Uint8Array(buffer.buffer as ArrayBuffer, buffer.byteOffset, buffer.length)
}

/** The header's note of the operating system; "unknown" makes every platform write the same bytes. */
const OS_BYTE_AT = 9

export function gzip(bytes: Bytes, level = 6): Bytes {
  // A copy lets go of the larger buffer that zlib wrote into.
  const member = new Uint8Array(gzipSync(bytes, { level, chunkSize: Math.max(bytes.length + 128, 1024) }))
  member[OS_BYTE_AT] = 255
  return member
}

export const crc32: (bytes: Uint8Array) => number = (zlib as Partial<typeof zlib>).crc32 ?? portableCrc32

export function gunzip(bytes: Bytes): Bytes {
  return plainBytes(gunzipSync(bytes, { chunkSize: 32 * 1024 }))
}

/** zlib checks each member's CRC and length. */
export function inflateWithZlib(stored: Bytes, blocks: readonly Block[]): Bytes {
  const textBytes = totalTextBytes(blocks)
  const text = plainBytes(gunzipSync(stored, { chunkSize: textBytes + 64, maxOutputLength: textBytes + 1 }))
  if (text.length !== textBytes) throw new Error('wrong length')
  return text
}

export const ZLIB_INFLATERS: Inflaters = { gunzip, blockInflater: () => Promise.resolve(inflateWithZlib) }
