import { createReadStream, existsSync } from 'node:fs'
import { BioIndexError, messageOf, SourceError } from '../../shared/errors.ts'
import { textLines } from '../../shared/gff/text-lines.ts'
import { readChunks } from '../../shared/indexing/files/fill-from.ts'
import { detectCodec } from '../../shared/indexing/files/identify.ts'
import { peek } from '../../shared/sources/peek.ts'
import { decompress } from '../compression/codecs.ts'
import { isWebAddress, openStore } from '../stores/open-store.ts'
import type { Store } from '../stores/store.ts'

/** What messages call a file. A URL's query is left out, since it may be a signature. */
export function annotationName(address: string): string {
  return address === '-' ? 'stdin' : isWebAddress(address) ? address.split('?')[0]! : address
}

/** The lines of a file that may be compressed or UTF-16: on disk, on stdin (`-`), in S3, on the web or under a root. */
export async function* readAnnotationLines(address: string, root?: Store): AsyncGenerator<string[], void> {
  const name = annotationName(address)
  try {
    const { start, all } = await peek(await openBytes(address, root))
    const codec = detectCodec(start)
    yield* textLines(codec ? decompress(codec === 'bgzf' ? 'gzip' : codec, all, name) : all, name)
  } catch (error) {
    if (error instanceof BioIndexError) throw error
    throw new SourceError(`Cannot read ${name} (${messageOf(error)}). Check it.`, { cause: error })
  }
}

async function openBytes(address: string, root: Store | undefined): Promise<AsyncIterable<Uint8Array>> {
  if (address === '-') return process.stdin
  if (isWebAddress(address)) {
    const response = await fetch(address)
    if (!response.ok) throw new Error(`the host answered ${response.status}`)
    return response.body as unknown as AsyncIterable<Uint8Array>
  }
  if (address.startsWith('file:')) return createReadStream(new URL(address))
  if (existsSync(address)) return createReadStream(address)
  const [, bucket, key] = /^(s3:\/\/[^/]+)\/(.+)$/s.exec(address) ?? []
  const store = bucket ? await openStore(bucket) : root
  const file = await store?.stat(key ?? address)
  if (!store || !file)
    throw new SourceError(`${address} does not exist. Give a path or a URL.`, { status: 404 })
  return readChunks(store.openReader(file, 0, file.bytes))
}
