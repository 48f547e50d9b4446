import { promisify } from 'node:util'
import zlib, { gunzipSync, gzipSync, type ZlibOptions } from 'node:zlib'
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

/** A gzip header, and that of one last block that is not compressed. Its length and the complement follow. */
const STORED_START = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255, 1)
const STORED_TEXT_AT = STORED_START.length + 4
const MAX_STORED_BYTES = 0xffff
const TRAILER_BYTES = 8

/** A member that has a checksum but no compression. Setting up zlib costs far more than this copy. */
export function gzipStored(bytes: Bytes): Bytes {
  if (bytes.length > MAX_STORED_BYTES) return gzip(bytes, 0)
  const member = Buffer.allocUnsafeSlow(STORED_TEXT_AT + bytes.length + TRAILER_BYTES)
  member.set(STORED_START)
  member.writeUInt16LE(bytes.length, STORED_START.length)
  member.writeUInt16LE(bytes.length ^ 0xffff, STORED_START.length + 2)
  member.set(bytes, STORED_TEXT_AT)
  member.writeUInt32LE(crc32(bytes), member.length - TRAILER_BYTES)
  member.writeUInt32LE(bytes.length, member.length - 4)
  return plainBytes(member)
}

/** The text of a sound member from `gzipStored`, in place. */
function storedText(member: Bytes): Bytes | undefined {
  if (!STORED_START.every((byte, at) => member[at] === byte)) return undefined
  const text = member.subarray(STORED_TEXT_AT, -TRAILER_BYTES)
  const view = new DataView(member.buffer, member.byteOffset, member.length)
  const isWhole = text.length > 0 && view.getUint16(STORED_START.length, true) === text.length
  return isWhole && view.getUint32(member.length - TRAILER_BYTES, true) === crc32(text) ? text : undefined
}

export const crc32: (bytes: Uint8Array) => number = (zlib as Partial<typeof zlib>).crc32 ?? portableCrc32

export function gunzip(bytes: Bytes): Bytes {
  return storedText(bytes) ?? plainBytes(gunzipSync(bytes, { chunkSize: 32 * 1024 }))
}

/** Less than this is inflated sooner than another thread could be woken. */
const LEAST_THREAD_BYTES = 64 * 1024
const gunzipOnThread = promisify(zlib.gunzip)

/** zlib checks each member's CRC and length. */
export function inflateWithZlib(stored: Bytes, blocks: readonly Block[]): Bytes {
  return wholeText(gunzipSync(stored, roomFor(blocks)), blocks)
}

/** The same on one of libuv's threads, for a caller that has other work to do meanwhile. */
export async function inflateOnThread(stored: Bytes, blocks: readonly Block[]): Promise<Bytes> {
  if (stored.length < LEAST_THREAD_BYTES) return inflateWithZlib(stored, blocks)
  return wholeText(await gunzipOnThread(stored, roomFor(blocks)), blocks)
}

function roomFor(blocks: readonly Block[]): ZlibOptions {
  return { chunkSize: totalTextBytes(blocks) + 64, maxOutputLength: totalTextBytes(blocks) + 1 }
}

function wholeText(text: Buffer, blocks: readonly Block[]): Bytes {
  if (text.length !== totalTextBytes(blocks)) throw new Error('wrong length')
  return plainBytes(text)
}

export const ZLIB_INFLATERS: Inflaters = { gunzip, blockInflater: () => Promise.resolve(inflateWithZlib) }
