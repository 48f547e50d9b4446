import { BGZF_HEADER_BYTES } from '../bgzf/blocks.ts'
import { concatBytes } from '../format/bytes.ts'

/** Enough of a stream's start to tell its compression and encoding, and all the stream with it. */
export async function peek(
  chunks: AsyncIterable<Uint8Array>,
): Promise<{ start: Uint8Array; all: AsyncGenerator<Uint8Array, void> }> {
  const iterator = chunks[Symbol.asyncIterator]()
  let start: Uint8Array = new Uint8Array(0)
  while (start.length < BGZF_HEADER_BYTES) {
    const next = await iterator.next()
    if (next.done) break
    start = concatBytes([start, next.value])
  }
  async function* all(): AsyncGenerator<Uint8Array, void> {
    try {
      yield start
      for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value
    } finally {
      await iterator.return?.()
    }
  }
  return { start, all: all() }
}
