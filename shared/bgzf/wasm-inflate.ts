import { unzip } from '@gmod/bgzf-filehandle'
import type { Bytes } from '../format/bytes.ts'
import { crc32 } from '../format/crc32.ts'
import type { Block } from './blocks.ts'

/** Several times as fast as DecompressionStream, but it checks neither CRCs nor lengths, so we do. */
export async function inflateWithWasm(stored: Bytes, blocks: readonly Block[]): Promise<Bytes> {
  const text = (await unzip(stored)) as Bytes
  let at = 0
  for (const block of blocks) {
    if (crc32(text.subarray(at, (at += block.textBytes))) !== block.crc32) throw new Error('wrong CRC')
  }
  if (at !== text.length) throw new Error('wrong length')
  return text
}
