import { damagedIndex } from '../errors.ts'
import { type Bytes, decodeUtf8 } from './bytes.ts'

// Every page and head is one gzip member: its CRC-32 is the checksum, and every platform inflates it natively.

/** Either direction. Node passes zlib's functions, which are much quicker there than the streams. */
export type GzipCodec = (bytes: Bytes) => Bytes | Promise<Bytes>

async function transform(bytes: Bytes, stream: CompressionStream | DecompressionStream): Promise<Bytes> {
  return new Uint8Array(await new Response(new Blob([bytes]).stream().pipeThrough(stream)).arrayBuffer())
}

export const streamGzip: GzipCodec = bytes => transform(bytes, new CompressionStream('gzip'))
export const streamGunzip: GzipCodec = bytes => transform(bytes, new DecompressionStream('gzip'))

export async function unpackPage(stored: Bytes, path: string, gunzip: GzipCodec): Promise<Bytes> {
  try {
    const page = await gunzip(stored)
    // Some inflaters pass a member that is cut short, or bytes after it; the stored length exposes both.
    const trailer = new DataView(stored.buffer, stored.byteOffset + stored.length - 4, 4)
    if (trailer.getUint32(0, true) !== page.length) throw new Error('wrong length')
    return page
  } catch (error) {
    throw damagedIndex(path, error)
  }
}

export function parseJsonPage(page: Bytes, path: string): unknown {
  try {
    return JSON.parse(decodeUtf8(page))
  } catch (error) {
    throw damagedIndex(path, error)
  }
}
