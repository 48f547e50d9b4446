import { type Block, fromVirtualOffset, MAX_BLOCK_BYTES, splitBlocks } from '../bgzf/blocks.ts'
import { isMissingFile, staleData } from '../errors.ts'
import type { Bytes } from '../format/bytes.ts'
import type { DataFile } from '../format/head.ts'
import type { Run } from '../format/run-table.ts'
import { type ByteRange, SourceFile } from '../sources/source.ts'
import type { Connection } from './connection.ts'
import type { PlannedRead, Wanted } from './read-plan.ts'

/** Where some whole lines lie. */
type Place = Pick<Run, 'file' | 'offset' | 'textBytes' | 'blockBytes'>

/** Reads stored bytes of a data file, which must still have the size that was indexed. */
export function readData(
  { source, loads }: Connection,
  file: DataFile,
  { offset, length }: ByteRange,
  signal: AbortSignal | undefined,
): Promise<Bytes> {
  return loads.join(`${file.path}:${file.bytes}:${offset}+${length}`, signal, async shared => {
    try {
      return await new SourceFile(source, file.path, file.bytes).read(length, offset, { signal: shared })
    } catch (error) {
      throw isMissingFile(error) ? staleData(file.path, `it is gone from ${source.location}`) : error
    }
  })
}

/** Inflates the whole blocks at the start of `stored`. With `isWhole`, nothing may be left over. */
export async function inflateData(
  connection: Connection,
  file: DataFile,
  stored: Bytes,
  isWhole: boolean,
): Promise<{ text: Bytes; blocks: Block[]; end: number }> {
  const { blocks, end } = splitBlocks(stored)
  if (stored.length - end > (isWhole ? 0 : MAX_BLOCK_BYTES))
    throw staleData(file.path, 'its blocks have moved')
  const inflate = await connection.blockInflater()
  try {
    return { text: end > 0 ? await inflate(stored.subarray(0, end), blocks) : new Uint8Array(0), blocks, end }
  } catch {
    throw staleData(file.path, 'a compressed block is damaged')
  }
}

/** The stored bytes that hold a run. */
export function storedRange({ file, offset, textBytes, blockBytes }: Place): Wanted {
  return blockBytes > 0
    ? { file, offset: fromVirtualOffset(offset)[0], length: blockBytes }
    : { file, offset, length: textBytes }
}

export interface RunText {
  text: Bytes
  /** In a BGZF file: for each block that holds some of the run, where its text starts, counted from the run's. */
  blockStarts?: Map<number, number> | undefined
}

/** Reads near runs of one file in one request, and gives the text of each. */
export async function readRunTexts(
  connection: Connection,
  file: DataFile,
  read: PlannedRead<Place>,
  signal: AbortSignal | undefined,
): Promise<RunText[]> {
  // Starting now lets the inflater load while the data is on its way.
  if (file.encoding) connection.blockInflater().catch(() => {})
  const stored = await readData(connection, file, read, signal)
  if (!file.encoding) {
    return read.items.map(({ offset, textBytes }) => ({
      text: stored.subarray(offset - read.offset, offset - read.offset + textBytes),
    }))
  }
  const { text, blocks } = await inflateData(connection, file, stored, true)
  const textStarts = new Map<number, number>()
  let textStart = 0
  for (const { at, textBytes } of blocks) {
    textStarts.set(read.offset + at, textStart)
    textStart += textBytes
  }
  return read.items.map(run => {
    const [blockOffset, textOffset] = fromVirtualOffset(run.offset)
    const start = (textStarts.get(blockOffset) ?? Infinity) + textOffset
    if (start + run.textBytes > text.length) throw staleData(file.path, 'its blocks have moved')
    const own = [...textStarts].filter(
      ([offset]) => offset >= blockOffset && offset < blockOffset + run.blockBytes,
    )
    const blockStarts = new Map(own.map(([offset, at]) => [offset, at - start]))
    return { text: text.subarray(start, start + run.textBytes), blockStarts }
  })
}
