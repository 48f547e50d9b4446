import { writeItems, type WriteOptions } from '../../shared/gff/write-items.ts'
import { compressToBgzf } from '../compression/bgzf-stream.ts'
import { createDeflatePool } from '../compression/deflate-pool.ts'
import type { Items } from './steps.ts'

const CHUNK_CHARS = 64 * 1024

/** GFF3 as bytes. It is compressed as BGZF, which any gzip reads and tabix can index. */
export function encodeItems(items: Items, gzip: boolean, options: WriteOptions): AsyncIterable<Uint8Array> {
  const chunks = inChunks(writeItems(items, options))
  return gzip ? compressToBgzf(chunks, createDeflatePool()) : chunks
}

async function* inChunks(texts: AsyncIterable<string>): AsyncGenerator<Uint8Array, void> {
  let chunk = ''
  for await (const text of texts) {
    if ((chunk += text).length < CHUNK_CHARS) continue
    yield Buffer.from(chunk)
    chunk = ''
  }
  yield Buffer.from(chunk)
}
