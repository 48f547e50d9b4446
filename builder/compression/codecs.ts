import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { isBlockStart } from '../../shared/bgzf/blocks.ts'
import { BioIndexError, InputError, messageOf } from '../../shared/errors.ts'
import { toByteString } from '../../shared/format/bytes.ts'

/** Codecs that can be read only from the start of a file. */
export type StreamCodec = 'gzip' | 'zstd' | 'bzip2'

/** Small, since these decoders hand over all that a piece inflates to at once. */
const FEED_BYTES = 16 * 1024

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
): AsyncGenerator<Uint8Array> {
  try {
    if (codec === 'gzip')
      yield* pipeline(Readable.from(stored), createGunzip({ chunkSize: 256 * 1024 }), () => {})
    else yield* feed(stored, codec === 'zstd' ? await zstdDecoder() : await bzip2Decoder())
  } catch (error) {
    if (error instanceof BioIndexError) throw error
    const problem = `the ${codec} data is damaged or cut off (${messageOf(error)}). Write the file again.`
    throw new InputError(problem, { file: path, cause: error })
  }
}

/** Takes stored bytes, or undefined at the end, and gives the text that they complete. */
type Decoder = (stored: Uint8Array | undefined) => Uint8Array[]

async function* feed(stored: AsyncIterable<Uint8Array>, decode: Decoder): AsyncGenerator<Uint8Array> {
  for await (const chunk of stored) {
    for (let at = 0; at < chunk.length; at += FEED_BYTES) yield* decode(chunk.subarray(at, at + FEED_BYTES))
  }
  yield* decode(undefined)
}

async function zstdDecoder(): Promise<Decoder> {
  const { Decompress } = await import('fzstd')
  const texts: Uint8Array[] = []
  const stream = new Decompress(text => texts.push(text.slice()))
  // The last piece is held back, because fzstd notices a cut-off frame only when told that data is final.
  let held: Uint8Array | undefined
  return stored => {
    if (held) stream.push(held, stored === undefined)
    held = stored
    return texts.splice(0)
  }
}

async function bzip2Decoder(): Promise<Decoder> {
  const { default: unbzip2 } = await import('unbzip2-stream')
  const texts: Uint8Array[] = []
  let failure: Error | undefined
  // Despite its name, this stream does all its work, and reports it, within the call.
  const stream = unbzip2()
    .on('data', (text: Uint8Array) => texts.push(text))
    .on('error', (error: Error) => (failure = error))
  return stored => {
    if (stored) stream.write(Buffer.from(stored))
    else stream.end()
    if (failure) throw failure
    return texts.splice(0)
  }
}
