import {
  BGZF_HEADER_BYTES,
  type Block,
  fromVirtualOffset,
  type InflateBlocks,
  isBlockStart,
  MAX_BLOCK_BYTES,
  splitBlocks,
  totalTextBytes,
  isGzip,
} from '../bgzf/blocks.ts'
import { InputError } from '../errors.ts'
import { type Bytes, concatBytes } from '../format/bytes.ts'
import type { Span } from './bin-index.ts'
import { type LocatedFile, misfit } from './located-file.ts'
import { BYTE_ORDER_MARK } from '../records/lines.ts'

const NEWLINE = 10
/** Reads start small, since most queries end early, and double. */
const FIRST_READ_BYTES = MAX_BLOCK_BYTES
const MAX_READ_BYTES = 16 * MAX_BLOCK_BYTES

export async function requireBgzf(file: LocatedFile, signal: AbortSignal | undefined): Promise<void> {
  const { bytes } = await file.source.read(file.path, { offset: 0, length: BGZF_HEADER_BYTES }, signal)
  if (isBlockStart(bytes, 0)) return
  const problem = isGzip(bytes)
    ? 'this is plain gzip, which cannot be read by range. Unzip it, compress it with bgzip'
    : 'this is not a bgzipped file. Compress it with bgzip'
  throw new InputError(`${problem}, and index it with tabix.`, { file: file.name })
}

/**
 * Streams a span in pieces that each hold whole lines. `to` may be Infinity, for the end of the file.
 * Every block's CRC is checked, and so is that the span starts and ends between lines.
 */
export async function* readWholeLines(
  file: LocatedFile,
  span: Span,
  inflate: InflateBlocks,
  signal: AbortSignal | undefined,
  startsLine = true,
): AsyncGenerator<Bytes> {
  let partialLine: Bytes[] = []
  for await (const text of readText(file, span, inflate, signal, startsLine)) {
    const end = text.lastIndexOf(NEWLINE) + 1
    if (end > 0) {
      yield concatBytes([...partialLine, text.subarray(0, end)])
      partialLine = []
    }
    if (end < text.length) partialLine.push(text.subarray(end))
  }
  if (partialLine.length === 0) return
  // Only the file's last line may lack its line break.
  if (span.to !== Infinity) {
    for await (const text of readText(file, { from: span.to, to: Infinity }, inflate, signal, false))
      if (text.length > 0) throw misfit(file, 'a line does not end where the index says')
  }
  yield concatBytes(partialLine)
}

async function* readText(
  file: LocatedFile,
  { from, to }: Span,
  inflate: InflateBlocks,
  signal: AbortSignal | undefined,
  startsLine: boolean,
): AsyncGenerator<Bytes> {
  const [firstOffset, skippedBytes] = fromVirtualOffset(from)
  const [lastOffset, lastTextBytes] = to === Infinity ? [Infinity, 0] : fromVirtualOffset(to)
  // The index does not tell the size of the block in which a span ends.
  const readEnd = lastOffset + (lastTextBytes > 0 ? MAX_BLOCK_BYTES : 0)
  const isWanted = (offset: number): boolean => offset < lastOffset + Math.min(lastTextBytes, 1)

  let offset = firstOffset
  let rest: Bytes = new Uint8Array(0)
  for (let most = FIRST_READ_BYTES; isWanted(offset); most = Math.min(2 * most, MAX_READ_BYTES)) {
    signal?.throwIfAborted()
    const range = { offset: offset + rest.length, length: Math.min(most, readEnd - offset - rest.length) }
    if (range.length <= 0) throw misfit(file, `no block ends at byte ${lastOffset}`)
    const { bytes } = await file.source.read(file.path, range, signal)
    const stored = concatBytes([rest, bytes])
    if (stored.length >= BGZF_HEADER_BYTES && !isBlockStart(stored, 0))
      throw misfit(file, `no block starts at byte ${offset}`)
    const blocks = splitBlocks(stored).blocks.filter(({ at }) => isWanted(offset + at))
    const last = blocks.at(-1)
    const usedBytes = last ? last.at + last.storedBytes : 0
    if (last) {
      let text = await inflateChecked(stored.subarray(0, usedBytes), blocks)
      if (offset + usedBytes > lastOffset) {
        if (offset + last.at !== lastOffset || lastTextBytes > last.textBytes)
          throw misfit(file, `the block at byte ${lastOffset} is not as indexed`)
        text = text.subarray(0, totalTextBytes(blocks) - last.textBytes + lastTextBytes)
      }
      if (offset === firstOffset && skippedBytes > 0) {
        const followsMark =
          from === BYTE_ORDER_MARK.length && BYTE_ORDER_MARK.every((byte, i) => text[i] === byte)
        if (skippedBytes > text.length || (startsLine && text[skippedBytes - 1] !== NEWLINE && !followsMark))
          throw misfit(file, 'a line does not start where the index says')
        text = text.subarray(skippedBytes)
      }
      yield text
    }
    offset += usedBytes
    rest = stored.subarray(usedBytes)
    if (bytes.length < range.length && isWanted(offset)) {
      if (to === Infinity && rest.length === 0) return
      throw misfit(file, 'the file is cut off')
    }
  }

  async function inflateChecked(stored: Bytes, blocks: Block[]): Promise<Bytes> {
    try {
      return await inflate(stored, blocks)
    } catch (cause) {
      throw new InputError(`a block at or after byte ${offset} is damaged. Copy the file again.`, {
        file: file.name,
        cause,
      })
    }
  }
}
