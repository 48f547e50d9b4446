import { availableParallelism } from 'node:os'
import { resolve } from 'node:path'
import { isBlockStart, splitBlocks, isGzip } from '../../shared/bgzf/blocks.ts'
import { InputError, UsageError } from '../../shared/errors.ts'
import { peek } from '../../shared/sources/peek.ts'
import { compressToBgzf } from '../compression/bgzf-stream.ts'
import { decompress } from '../compression/codecs.ts'
import { createDeflatePool } from '../compression/deflate-pool.ts'
import { inflateFile } from './bgzf-reader.ts'
import { checkDestination, type Destination, localPath, readChunks, writeWhole } from './local-files.ts'

export interface BgzipOptions {
  /** The file to write. By default `.gz` is added to the input's name, or taken from it. */
  output?: string | undefined
  /** Replace files that exist. The input is never replaced or removed. */
  force?: boolean | undefined
  /** One for each core by default. */
  threads?: number | undefined
  onWarning?: ((message: string) => void) | undefined
}

const COMPRESSED_SUFFIX = /(?<=[^/\\])\.(gz|bgz|bgzf)$/i

/** Does what `static-bioindex bgzip` does, and gives the new file's path. `index` adds a .gzi beside it. */
export async function bgzip(
  file: string | URL,
  options: BgzipOptions & { index?: boolean | undefined } = {},
): Promise<string> {
  const input = localPath(file)
  const output = options.output ?? `${input}.gz`
  await compressFile(input, output, options.index ? `${output}.gzi` : undefined, options)
  return output
}

/** Does what `static-bioindex bgzip -d` does, and gives the new file's path. It reads plain gzip too. */
export async function bgunzip(file: string | URL, options: BgzipOptions = {}): Promise<string> {
  const input = localPath(file)
  if (options.output === undefined && !COMPRESSED_SUFFIX.test(input))
    throw new UsageError(`${input} does not end in .gz, .bgz or .bgzf. Use -c, or name the output.`)
  const path = options.output ?? input.replace(COMPRESSED_SUFFIX, '')
  await writeWhole({ path, input, force: options.force }, decompressStream(readChunks(input), input, options))
  return path
}

export async function compressFile(
  input: string,
  output: string,
  gziPath: string | undefined,
  options: BgzipOptions,
): Promise<void> {
  if (gziPath !== undefined && resolve(gziPath) === resolve(output))
    throw new UsageError(`${output} cannot be both the output and its index. Choose another name.`)
  const { force } = options
  await withGzi(
    compressStream(readChunks(input), input, options),
    gziPath === undefined ? undefined : { path: gziPath, input, force },
    stored => writeWhole({ path: output, input, force }, stored),
  )
}

/** Lets `keep` store the blocks, and then writes their .gzi if one is wanted. */
export async function withGzi(
  stored: AsyncIterable<Uint8Array>,
  gzi: Destination | undefined,
  keep: (stored: AsyncIterable<Uint8Array>) => Promise<void>,
): Promise<void> {
  if (!gzi) return keep(stored)
  checkDestination(gzi)
  // Pairs of stored and text offsets, for every block with text but the first.
  const offsets: number[] = []
  async function* noted(): AsyncGenerator<Uint8Array> {
    let [storedAt, textAt] = [0, 0]
    for await (const chunk of stored) {
      for (const { storedBytes, textBytes } of splitBlocks(chunk).blocks) {
        if (storedAt > 0 && textBytes > 0) offsets.push(storedAt, textAt)
        storedAt += storedBytes
        textAt += textBytes
      }
      yield chunk
    }
  }
  await keep(noted())
  const bytes = Buffer.alloc(8 + 8 * offsets.length)
  bytes.writeBigUInt64LE(BigInt(offsets.length / 2))
  offsets.forEach((offset, index) => bytes.writeBigUInt64LE(BigInt(offset), 8 + 8 * index))
  await writeWhole(gzi, [bytes])
}

/** Each chunk that it yields is whole blocks. */
export async function* compressStream(
  text: AsyncIterable<Uint8Array>,
  file: string,
  options: BgzipOptions,
): AsyncGenerator<Uint8Array, void> {
  const pool = createDeflatePool(threadCount(options))
  const { start, all } = await peek(text)
  if (isGzip(start))
    options.onWarning?.(`${file} is compressed already. To turn gzip into BGZF, decompress it first (-d).`)
  yield* compressToBgzf(all, pool)
}

export async function* decompressStream(
  stored: AsyncIterable<Uint8Array>,
  file: string,
  options: BgzipOptions,
): AsyncGenerator<Uint8Array, void> {
  const threads = threadCount(options)
  const { start, all } = await peek(stored)
  if (isBlockStart(start, 0)) {
    for await (const { text } of inflateFile(all, file, threads, options.onWarning)) yield text
  } else if (isGzip(start)) yield* decompress('gzip', all, file)
  else {
    // Taking one chunk starts the generator, so that ending it closes the input.
    await all.next()
    await all.return()
    throw new InputError('it is neither BGZF nor gzip, so there is nothing to decompress.', { file })
  }
}

function threadCount({ threads = availableParallelism() }: BgzipOptions): number {
  if (Number.isInteger(threads) && threads > 0) return threads
  throw new UsageError(`threads must be a whole number above 0, not ${threads}.`)
}
