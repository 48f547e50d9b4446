import {
  BGZF_HEADER_BYTES,
  type Block,
  isBlockStart,
  MAX_BLOCK_BYTES,
  splitBlocks,
  isGzip,
} from '../../shared/bgzf/blocks.ts'
import { mapInOrder } from '../../shared/concurrency.ts'
import { InputError, messageOf } from '../../shared/errors.ts'
import { type Bytes, concatBytes } from '../../shared/format/bytes.ts'
import { shellCommand } from '../../shared/shell-quote.ts'
import { formatCount } from '../../shared/wording.ts'
import { inflateOnThread } from '../zlib-codecs.ts'

export const LINE_FEED = 10
const BATCH_BLOCKS = 32

export type Warn = (message: string) => void

/** Adjacent blocks. Each block's `at` counts from `fileOffset`. */
export interface StoredBlocks {
  fileOffset: number
  stored: Bytes
  blocks: Block[]
}

export interface InflatedBlocks extends StoredBlocks {
  text: Uint8Array
}

/** A whole file, inflated on up to `threads` of zlib's threads. */
export async function* inflateFile(
  chunks: AsyncIterable<Uint8Array>,
  file: string,
  threads: number,
  warn: Warn | undefined,
): AsyncGenerator<InflatedBlocks, void> {
  let lastBlock: Block | undefined
  let lastByte: number | undefined
  const batches = cutBlocks(chunks, file)
  // The batch that the caller is busy with counts among these.
  for await (const batch of mapInOrder(batches, threads + 1, one => inflateBatch(one, file))) {
    lastBlock = batch.blocks.at(-1)
    lastByte = batch.text.at(-1) ?? lastByte
    yield batch
  }
  if (!lastBlock) throw new InputError('it is empty, without even an end marker. Write it again.', { file })
  if (lastBlock.textBytes === 0) return
  // Early writers left the marker out, so its absence alone proves nothing.
  if (lastByte !== LINE_FEED) throw cutOff(file, 'in the middle of a line, with no end marker')
  warn?.(noEndMarker(file))
}

export function noEndMarker(file: string): string {
  return `${file} has no BGZF end marker, so it may be cut off.`
}

async function inflateBatch(batch: StoredBlocks, file: string): Promise<InflatedBlocks> {
  try {
    return { ...batch, text: await inflateOnThread(batch.stored, batch.blocks) }
  } catch (error) {
    throw damaged(file, batch.fileOffset, messageOf(error))
  }
}

async function* cutBlocks(
  chunks: AsyncIterable<Uint8Array>,
  file: string,
): AsyncGenerator<StoredBlocks, void> {
  let fileOffset = 0
  let rest: Bytes = new Uint8Array(0)
  for await (const chunk of chunks) {
    const bytes = concatBytes([rest, chunk])
    const { blocks: all, end } = splitBlocks(bytes)
    for (let first = 0; first < all.length; first += BATCH_BLOCKS) {
      const start = all[first]!.at
      const blocks = all.slice(first, first + BATCH_BLOCKS).map(one => ({ ...one, at: one.at - start }))
      const last = blocks.at(-1)!
      const stored = bytes.subarray(start, start + last.at + last.storedBytes)
      yield { fileOffset: fileOffset + start, stored, blocks }
    }
    fileOffset += end
    rest = bytes.subarray(end)
    if (rest.length >= MAX_BLOCK_BYTES || (rest.length >= BGZF_HEADER_BYTES && !isBlockStart(rest, 0)))
      throw notBlock(file, fileOffset, rest)
  }
  if (rest.length > 0 && rest[0] !== 0x1f) throw notBlock(file, fileOffset, rest)
  if (rest.length > 0) throw cutOff(file, `inside the block at byte ${formatCount(fileOffset)}`)
}

function notBlock(file: string, fileOffset: number, bytes: Uint8Array): InputError {
  if (fileOffset > 0 || isBlockStart(bytes, 0)) return damaged(file, fileOffset, 'no block starts there')
  const problem = isGzip(bytes)
    ? 'it is plain gzip, not BGZF, so it cannot be read by range. Compress it again: ' +
      `${shellCommand(['gzip', '-dc', file])} | static-bioindex bgzip > NEW.gz`
    : `it is not BGZF. If it is text, compress it: ${shellCommand(['static-bioindex', 'bgzip', file])}`
  return new InputError(problem, { file })
}

function damaged(file: string, fileOffset: number, evidence: string): InputError {
  const problem = `the BGZF data from byte ${formatCount(fileOffset)} is damaged (${evidence}).`
  return new InputError(`${problem} Copy or write the file again.`, { file })
}

function cutOff(file: string, where: string): InputError {
  return new InputError(`it is cut off ${where}. Copy or write the file again.`, { file })
}
