import { unzip } from '@gmod/bgzf-filehandle'
import type { Bytes } from '../format/bytes.ts'
import { crc32 } from '../format/crc32.ts'
import { BGZF_END, type InflateBlocks } from './blocks.ts'
import { inflateWithStreams } from './stream-inflate.ts'

let chosen: Promise<InflateBlocks> | undefined

/** WebAssembly is several times as fast as DecompressionStream, but a page's security policy may forbid it. */
export function chooseInflater(): Promise<InflateBlocks> {
  return (chosen ??= unzip(BGZF_END).then(
    () => checked(inflateWithWasm),
    () => checked(inflateWithStreams),
  ))
}

async function inflateWithWasm(stored: Bytes): Promise<Bytes> {
  return (await unzip(stored)) as Bytes
}

/** The WebAssembly inflater checks neither CRCs nor lengths. */
function checked(inflate: InflateBlocks): InflateBlocks {
  return async (stored, blocks) => {
    const text = await inflate(stored, blocks)
    let at = 0
    for (const block of blocks) {
      if (crc32(text.subarray(at, (at += block.textBytes))) !== block.crc32) throw new Error('wrong CRC')
    }
    if (at !== text.length) throw new Error('wrong length')
    return text
  }
}
