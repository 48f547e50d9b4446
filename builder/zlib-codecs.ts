import zlib, { gunzipSync, gzipSync } from 'node:zlib'
import type { Bytes } from '../shared/format/bytes.ts'
import { crc32 as portableCrc32 } from '../shared/format/crc32.ts'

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
