import { availableParallelism } from 'node:os'
import { mapInOrder } from '../../shared/concurrency.ts'
import type { Bytes } from '../../shared/format/bytes.ts'
import { BGZF_END } from '../../shared/bgzf/blocks.ts'
import { BLOCK_TEXT_BYTES, type DeflateBlocks } from './bgzf-deflate.ts'

const BATCH_BYTES = 16 * BLOCK_TEXT_BYTES
const MAX_BATCHES_IN_FLIGHT = 32

/** A whole BGZF file. It takes in text only as fast as its output is taken, a few batches ahead. */
export async function* compressToBgzf(
  text: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  deflate: DeflateBlocks,
): AsyncGenerator<Bytes> {
  yield* mapInOrder(inBatches(text), Math.min(availableParallelism() + 1, MAX_BATCHES_IN_FLIGHT), deflate)
  yield BGZF_END
}

/** Batches of one size make the output the same however the input was cut. */
async function* inBatches(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Bytes> {
  let batch = new Uint8Array(BATCH_BYTES)
  let filled = 0
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const count = Math.min(chunk.length - at, BATCH_BYTES - filled)
      batch.set(chunk.subarray(at, (at += count)), filled)
      if ((filled += count) < BATCH_BYTES) continue
      yield batch
      batch = new Uint8Array(BATCH_BYTES)
      filled = 0
    }
  }
  if (filled > 0) yield batch.subarray(0, filled)
}
