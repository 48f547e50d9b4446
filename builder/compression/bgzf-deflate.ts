import { gzipSync } from 'node:zlib'
import { BGZF_HEADER_BYTES, BGZF_HEADER_START } from '../../shared/bgzf/blocks.ts'
import { type Bytes, concatBytes } from '../../shared/format/bytes.ts'

/** htslib's choice, with which even text that does not compress fits a block. */
export const BLOCK_TEXT_BYTES = 65_280
const GZIP_HEADER_BYTES = 10
/** zlib's usual 6 takes 1.4 to 2 times as long on tables and JSON, to save 0.5 to 3% of the bytes. */
const LEVEL = 5

/** Compresses text to BGZF blocks, somewhere. The text's buffer may be taken from the caller. */
export type DeflateBlocks = (text: Bytes) => Promise<Bytes>

export function deflateBlocks(text: Bytes): Bytes {
  const parts: Uint8Array[] = []
  for (let at = 0; at < text.length; at += BLOCK_TEXT_BYTES) {
    // A gzip member's body and trailer are a block's too; only the header differs.
    const body = gzipSync(text.subarray(at, at + BLOCK_TEXT_BYTES), {
      level: LEVEL,
      chunkSize: 65_536,
    }).subarray(GZIP_HEADER_BYTES)
    const lastByte = BGZF_HEADER_BYTES + body.length - 1
    parts.push(Uint8Array.from([...BGZF_HEADER_START, lastByte & 255, lastByte >> 8]), body)
  }
  return concatBytes(parts)
}
