import { BGZF_HEADER_BYTES, isBlockStart, MAX_BLOCK_BYTES, splitBlocks } from '../bgzf/blocks.ts'
import { mapLimited } from '../concurrency.ts'
import type { Bytes } from '../format/bytes.ts'
import type { DataFile } from '../format/head.ts'
import { parseLines } from '../query/batch.ts'
import { READS_IN_FLIGHT } from '../query/connection.ts'
import { inflateData, readData } from '../query/data-file.ts'
import { readAllFiles } from '../query/file-reader.ts'
import type { IndexReader } from '../query/index-reader.ts'
import type { ByteRange } from '../sources/source.ts'

const WINDOWS = 12
const WINDOW_BYTES = 64 * 1024
/** Wherever it starts, this holds a whole block. */
const BGZF_WINDOW_BYTES = 2 * MAX_BLOCK_BYTES

/** Lines from a few windows, spread over an index's files and through each, at a cost that does not grow. */
export async function sampleLines(index: IndexReader, signal: AbortSignal): Promise<string[]> {
  const fileNumbers = Array.from({ length: WINDOWS }, (_, i) =>
    Math.round((i * (index.head.fileCount - 1)) / (WINDOWS - 1)),
  )
  const samples = await mapLimited(fileNumbers, READS_IN_FLIGHT, async (number, i) => {
    const file = await index.dataFile(number, signal)
    const [first, last] = [fileNumbers.indexOf(number), fileNumbers.lastIndexOf(number)]
    const length = file.encoding ? BGZF_WINDOW_BYTES : WINDOW_BYTES
    if (file.bytes <= length * (last - first + 1))
      return i === first && file.records > 0
        ? readWindow(index, file, { offset: 0, length: file.bytes }, signal)
        : []
    const share = last > first ? (i - first) / (last - first) : i / (WINDOWS - 1)
    return readWindow(index, file, { offset: Math.floor((file.bytes - length) * share), length }, signal)
  })
  const lines = samples.flat()
  if (lines.length > 0) return lines
  // The lines are longer than a window, or the files that were picked are empty.
  for await (const batch of readAllFiles(index, signal, () => {})) return batch.lines
  return []
}

async function readWindow(
  { connection }: IndexReader,
  file: DataFile,
  range: ByteRange,
  signal: AbortSignal,
): Promise<string[]> {
  let text = await readData(connection, file, range, signal)
  let endsFile = range.offset + range.length === file.bytes
  if (file.encoding) {
    const stored = text.subarray(firstBlockOffset(text))
    // Data may inflate a thousandfold, so only some blocks are taken: the last ones, at a file's end.
    const { blocks } = splitBlocks(stored)
    const isTail = endsFile && range.offset > 0
    let leftBytes = Math.max(range.length, BGZF_WINDOW_BYTES)
    const taken = (isTail ? blocks.toReversed() : blocks).filter(block => (leftBytes -= block.textBytes) >= 0)
    const last = taken.at(-1)
    if (!last) return []
    endsFile &&= isTail || taken.length === blocks.length
    const part = isTail ? stored.subarray(last.at) : stored.subarray(0, last.at + last.storedBytes)
    text = (await inflateData(connection, file, part, false)).text
  }
  const start = range.offset === 0 ? 0 : text.indexOf(10) + 1 || text.length
  return parseLines(text.subarray(start, endsFile ? text.length : text.lastIndexOf(10) + 1), file).lines
}

/** Compressed bytes may look like a header by chance, but not like a chain of blocks up to the window's end. */
function firstBlockOffset(stored: Bytes): number {
  for (let at = 0; at < stored.length; at++) {
    if (!isBlockStart(stored, at)) continue
    const end = at + splitBlocks(stored.subarray(at)).end
    if (end > at && (end + BGZF_HEADER_BYTES > stored.length || isBlockStart(stored, end))) return at
  }
  return stored.length
}
