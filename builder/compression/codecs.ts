import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { isBlockStart } from '../../shared/bgzf/blocks.ts'
import { BioIndexError, InputError, messageOf } from '../../shared/errors.ts'
import { toByteString } from '../../shared/format/bytes.ts'

/** Codecs that can be read only from the start of a file. */
export type StreamCodec = 'gzip' | 'zstd' | 'bzip2'

const BZIP2_FEED_BYTES = 16 * 1024

/** By content, since a name does not tell BGZF from gzip. Undefined for anything else. */
export function detectCodec(start: Uint8Array): StreamCodec | 'bgzf' | undefined {
  if (isBlockStart(start, 0)) return 'bgzf'
  const text = toByteString(start.subarray(0, 4))
  if (text.startsWith('\x1f\x8b')) return 'gzip'
  if (text === '\x28\xb5\x2f\xfd' || (/^[\x50-\x5f]\x2a\x4d/.test(text) && start[3] === 0x18)) return 'zstd'
  return /^BZh\d/.test(text) ? 'bzip2' : undefined
}

export async function* decompress(
  codec: StreamCodec,
  stored: AsyncIterable<Uint8Array>,
  path: string,
): AsyncGenerator<Uint8Array, void> {
  try {
    if (codec === 'gzip')
      yield* pipeline(Readable.from(stored), createGunzip({ chunkSize: 256 * 1024 }), () => {})
    else if (codec === 'zstd') yield* (await import('./zstd.ts')).decompressZstd(stored)
    else yield* decompressBzip2(stored)
  } catch (error) {
    if (error instanceof BioIndexError) throw error
    const problem = `the ${codec} data is damaged or cut off (${messageOf(error)}). Write the file again.`
    throw new InputError(problem, { file: path, cause: error })
  }
}

async function* decompressBzip2(stored: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const { default: unbzip2 } = await import('unbzip2-stream')
  const texts: Uint8Array[] = []
  let failure: Error | undefined
  // This stream has no back-pressure: it does all its work, and reports it, within each call.
  const stream = unbzip2()
    .on('data', (text: Uint8Array) => texts.push(text))
    .on('error', (error: Error) => (failure = error))
  const drain = (): Uint8Array[] => {
    if (failure) throw failure
    return texts.splice(0)
  }
  for await (const chunk of stored) {
    for (let at = 0; at < chunk.length; at += BZIP2_FEED_BYTES) {
      stream.write(Buffer.from(chunk.subarray(at, at + BZIP2_FEED_BYTES)))
      yield* drain()
    }
  }
  stream.end()
  yield* drain()
}
