import { fromVirtualOffset } from '../bgzf/blocks.ts'
import { mapInOrder } from '../concurrency.ts'
import { staleData, UsageError } from '../errors.ts'
import { type Bytes, concatBytes } from '../format/bytes.ts'
import type { DataFile } from '../format/head.ts'
import type { ByteRange } from '../sources/source.ts'
import { plural, quote } from '../wording.ts'
import { type Batch, parseLines } from './batch.ts'
import { READS_IN_FLIGHT } from './connection.ts'
import { inflateData, readData } from './data-file.ts'
import { findFiles } from './find-files.ts'
import type { IndexReader } from './index-reader.ts'
import { MAX_READ_BYTES } from './read-plan.ts'

/** Reads start small and double, so that a caller who wants a few records fetches little. */
const FIRST_READ_BYTES = 16 * 1024
const NEWLINE = 10

/** A file from some stored offset to its end. */
interface Stretch {
  file: DataFile
  offset: number
}

/** Yields every record of an index's files, indexed or not. */
export async function* readAllFiles(
  index: IndexReader,
  signal: AbortSignal | undefined,
  onRead: (storedBytes: number) => void,
): AsyncGenerator<Batch> {
  async function* stretches(): AsyncGenerator<Stretch> {
    for await (const files of index.dataFiles(signal)) for (const file of files) yield { file, offset: 0 }
  }
  let records = 0
  for await (const { file, text, isLast } of readWholeLines(
    index,
    stretches(),
    READS_IN_FLIGHT,
    signal,
    onRead,
  )) {
    const batch = parseLines(text, file)
    records += batch.lines.length
    if (isLast && records !== file.records) {
      throw staleData(file.path, `it had ${plural(file.records, 'record')} and now has ${records}`)
    }
    if (isLast) records = 0
    if (batch.lines.length > 0) yield batch
  }
}

/** Yields the records on some lines of one file, reading from the nearest mark before them. */
export async function* readNumberedLines(
  index: IndexReader,
  name: string,
  first: number,
  last: number,
  signal: AbortSignal | undefined,
): AsyncGenerator<Batch> {
  if (!Number.isInteger(first) || first < 1 || !(last >= first)) {
    throw new UsageError('Lines are counted from 1, and the last cannot be before the first.')
  }
  const [number, other] = await findFiles(index, [name], signal)
  if (other !== undefined)
    throw new UsageError(`Several files are named ${quote(name, 200)}. Give more of its path.`)
  const file = await index.dataFile(number!, signal)
  const marks = file.lineMarks ? await index.stored(file.lineMarks, signal) : []
  const [markLine, markOffset] = marks.findLast(([line]) => line <= first) ?? [1, 0]
  const [offset, textOffset] = file.encoding ? fromVirtualOffset(markOffset) : [markOffset, 0]

  let line = markLine
  let skipBytes = textOffset
  for await (const { text } of readWholeLines(index, [{ file, offset }], 2, signal, () => {})) {
    let at = Math.min(skipBytes, text.length)
    skipBytes -= at
    const passLines = (until: number): void => {
      for (; line < until && at < text.length; line++) at = text.indexOf(NEWLINE, at) + 1 || text.length
    }
    passLines(first)
    const start = at
    passLines(last + 1)
    const batch = parseLines(text.subarray(start, at), file)
    if (batch.lines.length > 0) yield batch
    if (line > last) return
  }
}

/** The text of each stretch, in pieces that end where lines do. */
export async function* readWholeLines(
  index: IndexReader,
  stretches: AsyncIterable<Stretch> | Iterable<Stretch>,
  readsInFlight: number,
  signal: AbortSignal | undefined,
  onRead: (storedBytes: number) => void,
): AsyncGenerator<{ file: DataFile; text: Bytes; isLast: boolean }> {
  const reads = mapInOrder(toRanges(stretches), readsInFlight, async ({ file, ...range }) => {
    const isLast = range.offset + range.length === file.bytes
    return { file, isLast, stored: await readData(index.connection, file, range, signal) }
  })
  let partialLine: Bytes[] = []
  let partialBlock: Bytes = new Uint8Array(0)
  for await (const { file, isLast, stored } of reads) {
    onRead(stored.length)
    let text = stored
    if (file.encoding) {
      const blocks = concatBytes([partialBlock, stored])
      const inflated = await inflateData(index.connection, file, blocks, isLast)
      text = inflated.text
      partialBlock = blocks.subarray(inflated.end)
    }
    const end = isLast ? text.length : text.lastIndexOf(NEWLINE) + 1
    if (end > 0 || isLast) {
      yield { file, isLast, text: concatBytes([...partialLine, text.subarray(0, end)]) }
      partialLine = []
    }
    partialLine.push(text.subarray(end))
  }
}

async function* toRanges(
  stretches: AsyncIterable<Stretch> | Iterable<Stretch>,
): AsyncGenerator<ByteRange & { file: DataFile }> {
  let readBytes = FIRST_READ_BYTES
  for await (const { file, offset: start } of stretches) {
    for (let offset = start; offset < file.bytes; readBytes = Math.min(readBytes * 2, MAX_READ_BYTES)) {
      const length = Math.min(readBytes, file.bytes - offset)
      yield { file, offset, length }
      offset += length
    }
  }
}
