import { createReadStream, existsSync } from 'node:fs'
import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { BioIndexError, InputError, messageOf, SourceError } from '../../shared/errors.ts'
import { readChunks } from '../../shared/indexing/files/fill-from.ts'
import { MAX_LINE_BYTES } from '../../shared/limits.ts'
import { isWebAddress, openStore } from '../stores/open-store.ts'
import type { Store } from '../stores/store.ts'

/** The lines of a file that may be gzipped or UTF-16: on disk, under the root, in S3 or on the web. */
export async function* readGeneLines(address: string, store: Store): AsyncGenerator<string[]> {
  try {
    let chunks = await peek(await openBytes(address, store))
    if (chunks.start[0] === 0x1f && chunks.start[1] === 0x8b) {
      chunks = await peek(pipeline(Readable.from(chunks.all), createGunzip(), () => {}))
    }
    const mark = chunks.start.subarray(0, 2).join()
    const decoder = new TextDecoder(
      mark === '255,254' ? 'utf-16le' : mark === '254,255' ? 'utf-16be' : 'utf-8',
    )
    let partialLine = ''
    for await (const chunk of chunks.all) {
      const lines = (partialLine + decoder.decode(chunk, { stream: true })).split(/\r\n|\n|\r(?!$)/)
      partialLine = lines.pop()!
      if (partialLine.length > MAX_LINE_BYTES)
        throw new InputError('a line is too long for GFF3.', { file: address })
      yield lines
    }
    yield [partialLine]
  } catch (error) {
    if (error instanceof BioIndexError) throw error
    throw new SourceError(`Cannot read the gene file ${address} (${messageOf(error)}). Check it.`, {
      cause: error,
    })
  }
}

async function openBytes(address: string, rootStore: Store): Promise<AsyncIterable<Uint8Array>> {
  if (isWebAddress(address)) {
    const response = await fetch(address)
    if (!response.ok) throw new Error(`the host answered ${response.status}`)
    return response.body as unknown as AsyncIterable<Uint8Array>
  }
  if (address.startsWith('file:')) return createReadStream(new URL(address))
  if (existsSync(address)) return createReadStream(address)
  const [, bucket, key] = /^(s3:\/\/[^/]+)\/(.+)$/s.exec(address) ?? []
  const store = bucket ? await openStore(bucket) : rootStore
  const file = await store.stat(key ?? address)
  if (!file)
    throw new SourceError(`The gene file ${address} does not exist. Give a path or a URL.`, { status: 404 })
  return readChunks(store.openReader(file, 0, file.bytes))
}

async function peek(
  chunks: AsyncIterable<Uint8Array>,
): Promise<{ start: Uint8Array; all: AsyncIterable<Uint8Array> }> {
  const rest = chunks[Symbol.asyncIterator]()
  const first = await rest.next()
  const start = first.done ? new Uint8Array(0) : first.value
  async function* all(): AsyncGenerator<Uint8Array> {
    yield start
    yield* { [Symbol.asyncIterator]: () => rest }
  }
  return { start, all: all() }
}
