import type { Bytes } from '../format/bytes.ts'

// BGZF is a series of gzip members of at most 64 KiB, each of which states its own size.

export const BGZF_HEADER_BYTES = 18
export const MAX_BLOCK_BYTES = 65_536
/** A virtual offset must stay within what the index can store. */
export const MAX_BGZF_FILE_BYTES = 2 ** 36

export const BGZF_HEADER_START = [0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 0xff, 6, 0, 0x42, 0x43, 2, 0]

/** The empty block that ends a complete file. */
export const BGZF_END: Bytes = Uint8Array.from([...BGZF_HEADER_START, 27, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0])

export interface Block {
  /** Where it starts in the bytes that were searched. */
  at: number
  storedBytes: number
  textBytes: number
  crc32: number
}

/** Inflates whole blocks into one text, and throws unless every CRC and length is right. */
export type InflateBlocks = (stored: Bytes, blocks: readonly Block[]) => Bytes | Promise<Bytes>

export function isBlockStart(bytes: Uint8Array, at: number): boolean {
  const isGzipWithExtra =
    bytes[at] === 0x1f && bytes[at + 1] === 0x8b && bytes[at + 2] === 8 && bytes[at + 3] === 4
  const hasSizeField = bytes[at + 12] === 0x42 && bytes[at + 13] === 0x43 && bytes[at + 14] === 2
  return isGzipWithExtra && hasSizeField && at + BGZF_HEADER_BYTES <= bytes.length
}

/** The whole blocks at the start of `bytes`, up to the first that is cut off or is no block. */
export function splitBlocks(bytes: Uint8Array): { blocks: Block[]; end: number } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const blocks: Block[] = []
  let at = 0
  while (isBlockStart(bytes, at)) {
    const storedBytes = view.getUint16(at + 16, true) + 1
    const end = at + storedBytes
    if (end > bytes.length || storedBytes < BGZF_HEADER_BYTES + 8) break
    const textBytes = view.getUint32(end - 4, true)
    if (textBytes > MAX_BLOCK_BYTES) break
    blocks.push({ at, storedBytes, textBytes, crc32: view.getUint32(end - 8, true) })
    at = end
  }
  return { blocks, end: at }
}

export function totalTextBytes(blocks: readonly Block[]): number {
  return blocks.reduce((sum, block) => sum + block.textBytes, 0)
}

/** As in BAM and tabix: a block's offset in the file, and an offset in that block's text. */
export function toVirtualOffset(blockOffset: number, textOffset: number): number {
  return blockOffset * MAX_BLOCK_BYTES + textOffset
}

export function fromVirtualOffset(virtualOffset: number): [blockOffset: number, textOffset: number] {
  return [Math.floor(virtualOffset / MAX_BLOCK_BYTES), virtualOffset % MAX_BLOCK_BYTES]
}

/** BGZF is gzip too. */
export function isGzip(start: Uint8Array): boolean {
  return start[0] === 0x1f && start[1] === 0x8b
}
