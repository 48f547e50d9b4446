import { type InflateBlocks, MAX_BLOCK_BYTES, splitBlocks, totalTextBytes } from '../bgzf/blocks.ts'
import { firstWhere } from '../bisect.ts'
import { FormatError, InputError } from '../errors.ts'
import type { Bytes } from '../format/bytes.ts'
import type { ByteRange } from '../sources/source.ts'
import type { LocatedFile } from '../tabix/located-file.ts'
import { REINDEX, staleFai } from './fai.ts'

/** Reads a range of a file's text. It gives less only where the text ends. */
export type ReadText = (range: ByteRange, signal: AbortSignal | undefined) => Promise<Bytes>

interface BlockStart {
  storedAt: number
  textAt: number
}

/** A .gzi does not tell where its last block ends. This covers that block and the end marker. */
const TAIL_BYTES = 2 * MAX_BLOCK_BYTES

export function plainText({ source, path }: LocatedFile): ReadText {
  return async (range, signal) => (await source.read(path, range, signal)).bytes
}

/** A .gzi is a count and then pairs of 64-bit offsets, for every block but the first. */
export function parseGzi(bytes: Bytes, file: string): BlockStart[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const numberAt = (at: number): number => Number(view.getBigUint64(at, true))
  const damaged = (): FormatError => new FormatError(`${file} is damaged, or is not a .gzi. ${REINDEX}`)
  if (bytes.length < 8 || bytes.length !== 8 + 16 * numberAt(0)) throw damaged()
  const starts = [{ storedAt: 0, textAt: 0 }]
  for (let at = 8; at < bytes.length; at += 16) {
    const [last, next] = [starts.at(-1)!, { storedAt: numberAt(at), textAt: numberAt(at + 8) }]
    if (next.storedAt <= last.storedAt || next.textAt < last.textAt) throw damaged()
    starts.push(next)
  }
  return starts
}

export function bgzfText(file: LocatedFile, starts: readonly BlockStart[], inflate: InflateBlocks): ReadText {
  return async ({ offset, length }, signal) => {
    const first = starts[firstWhere(0, starts.length, at => starts[at]!.textAt > offset) - 1]!
    const next = starts[firstWhere(0, starts.length, at => starts[at]!.textAt >= offset + length)]
    const storedBytes = (next?.storedAt ?? starts.at(-1)!.storedAt + TAIL_BYTES) - first.storedAt
    const { bytes } = await file.source.read(
      file.path,
      { offset: first.storedAt, length: storedBytes },
      signal,
    )
    const { blocks, end } = splitBlocks(bytes)
    const fits = next
      ? end === storedBytes && totalTextBytes(blocks) === next.textAt - first.textAt
      : end === bytes.length && end > 0 && end < storedBytes
    if (!fits)
      throw staleFai(
        file.name,
        `it is cut off, or its blocks from byte ${first.storedAt} are not as in the .gzi`,
      )
    try {
      const text = await inflate(bytes, blocks)
      return text.subarray(offset - first.textAt, offset - first.textAt + length)
    } catch (cause) {
      const problem = `a block at or after byte ${first.storedAt} is damaged. Copy the file again.`
      throw new InputError(problem, { file: file.name, cause })
    }
  }
}
