import { isBlockStart, MAX_BLOCK_BYTES, splitBlocks, isGzip } from '../bgzf/blocks.ts'
import { BioIndexError, messageOf, SourceError } from '../errors.ts'
import { type Bytes, concatBytes } from '../format/bytes.ts'
import { WEB_INFLATERS } from '../query/inflaters.ts'
import { peek } from '../sources/peek.ts'
import { type GffItem, type GffOptions, readItems } from './read-items.ts'
import { textLines } from './text-lines.ts'

/** Streams a whole GFF3, GTF or gff2bed file, plain or gzipped: a URL, a blob, or in Node also a path. */
export function readGff(file: string | URL | Blob, options: GffOptions = {}): AsyncGenerator<GffItem, void> {
  const blobName = file instanceof Blob && ('name' in file ? String(file.name) : 'the given blob')
  const name = blobName || String(file as string | URL).split('?')[0]!
  return readItems(textLines(readText(file, name), name), name, options)
}

async function* readText(file: string | URL | Blob, name: string): AsyncGenerator<Uint8Array, void> {
  try {
    const response = file instanceof Blob ? new Response(file) : await fetch(file)
    const { ok, status, body } = response
    if (!ok || !body)
      throw new SourceError(`${name}: the host answered ${status}. Check the address.`, { status })
    const { start, all } = await peek(chunksOf(body))
    if (isBlockStart(start, 0)) yield* inflateBgzf(all)
    else if (isGzip(start)) yield* chunksOf(streamOf(all).pipeThrough(new DecompressionStream('gzip')))
    else yield* all
  } catch (cause) {
    if (cause instanceof BioIndexError) throw cause
    throw new SourceError(`Cannot read ${name} (${messageOf(cause)}). Check that it is whole.`, { cause })
  }
}

/** A browser's own stream stops after the first block. */
async function* inflateBgzf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  const inflate = await WEB_INFLATERS.blockInflater()
  let rest: Bytes = new Uint8Array(0)
  for await (const chunk of chunks) {
    const stored = concatBytes([rest, chunk])
    const { blocks, end } = splitBlocks(stored)
    if (end > 0) yield await inflate(stored.subarray(0, end), blocks)
    rest = stored.subarray(end)
    if (rest.length > MAX_BLOCK_BYTES) break
  }
  if (rest.length > 0) throw new Error('a BGZF block is damaged or cut off')
}

/** Safari cannot iterate a stream. */
async function* chunksOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  const reader = stream.getReader()
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value
  } finally {
    await reader.cancel().catch(() => {})
  }
}

function streamOf(chunks: AsyncIterable<Uint8Array>): ReadableStream<Bytes> {
  const iterator = chunks[Symbol.asyncIterator]()
  return new ReadableStream({
    async pull(controller) {
      const next = await iterator.next()
      if (next.done) controller.close()
      else controller.enqueue(next.value as Bytes)
    },
    async cancel() {
      await iterator.return?.()
    },
  })
}
