import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { convertText } from '../../shared/indexing/files/convert-text.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import { BioIndexError, InputError, messageOf } from '../../shared/errors.ts'
import type { StreamCodec } from '../../shared/indexing/files/identify.ts'

export type { StreamCodec }

const BZIP2_FEED_BYTES = 16 * 1024

/** The text of a file that cannot be read by range, as UTF-8 lines. */
export async function* streamFile(
  file: InputFile,
  stored: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array, void> {
  const { streamCodec, conversion, path } = file
  const text = streamCodec === 'none' ? stored : decompress(streamCodec as StreamCodec, stored, path)
  yield* conversion ? convertText(text, conversion, path) : text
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
