import { InputError } from '../../shared/errors.ts'
import { formatFaiLine } from '../../shared/fasta/fai.ts'
import { inflateFile, type Warn } from '../tabix/bgzf-reader.ts'
import { withGzi } from '../tabix/bgzip.ts'
import { checkDestination, readChunks, writeWhole } from '../tabix/local-files.ts'
import { FaiScanner } from './fai-scanner.ts'
import { isGzip } from '../../shared/bgzf/blocks.ts'

/** Inflating is a few times slower than scanning. */
const INFLATE_THREADS = 4

/** Writes `STEM.fai`, and `STEM.gzi` for BGZF. Bad input leaves both as they were. */
export async function buildFai(input: string, stem: string, warn: Warn): Promise<void> {
  const fai = { path: `${stem}.fai`, input, force: true }
  checkDestination(fai)
  const scanner = new FaiScanner(input, warn)
  let lines: string[] = []
  async function* storedBlocks(): AsyncGenerator<Uint8Array, void> {
    for await (const { stored, text } of inflateFile(readChunks(input), input, INFLATE_THREADS, warn)) {
      scanner.push(text)
      yield stored
    }
  }
  const isBgzf = await isCompressed(input)
  const gzi = isBgzf ? { path: `${stem}.gzi`, input, force: true } : undefined
  await withGzi(isBgzf ? storedBlocks() : readChunks(input), gzi, async chunks => {
    for await (const chunk of chunks) if (!isBgzf) scanner.push(chunk)
    lines = scanner.finish().map(formatFaiLine)
  })
  await writeWhole(fai, [Buffer.from(lines.join(''))])
}

export async function isCompressed(path: string): Promise<boolean> {
  for await (const chunk of readChunks(path)) return isGzip(chunk)
  throw new InputError('it is empty.', { file: path })
}
