import { mapInOrder } from '../concurrency.ts'
import { staleData } from '../errors.ts'
import { type Bytes, concatBytes } from '../format/bytes.ts'
import type { DataFile } from '../format/head.ts'
import type { ByteRange } from '../sources/source.ts'
import { plural } from '../wording.ts'
import { type Batch, parseLines } from './batch.ts'
import { READS_IN_FLIGHT } from './connection.ts'
import { inflateData, readData } from './data-file.ts'
import type { IndexReader } from './index-reader.ts'
import { MAX_READ_BYTES } from './read-plan.ts'

/** Reads start small and double, so that a caller who wants a few records fetches little. */
const FIRST_READ_BYTES = 16 * 1024

/** Yields every record of an index's files, indexed or not. */
export async function* readAllFiles(
  index: IndexReader,
  signal: AbortSignal | undefined,
  onRead: (storedBytes: number) => void,
): AsyncGenerator<Batch> {
  const reads = mapInOrder(fileRanges(index, signal), READS_IN_FLIGHT, async ({ file, ...range }) => {
    const isLast = range.offset + range.length === file.bytes
    return { file, isLast, stored: await readData(index.connection, file, range, signal) }
  })
  let partialLine: Bytes[] = []
  let partialBlock: Bytes = new Uint8Array(0)
  let records = 0
  for await (const { file, isLast, stored } of reads) {
    onRead(stored.length)
    let text = stored
    if (file.encoding) {
      const blocks = concatBytes([partialBlock, stored])
      const inflated = await inflateData(index.connection, file, blocks, isLast)
      text = inflated.text
      partialBlock = blocks.subarray(inflated.end)
    }
    const end = isLast ? text.length : text.lastIndexOf(10) + 1
    if (end > 0 || isLast) {
      const batch = parseLines(concatBytes([...partialLine, text.subarray(0, end)]), file)
      partialLine = []
      records += batch.lines.length
      if (isLast && records !== file.records) {
        throw staleData(file.path, `it had ${plural(file.records, 'record')} and now has ${records}`)
      }
      if (isLast) records = 0
      if (batch.lines.length > 0) yield batch
    }
    partialLine.push(text.subarray(end))
  }
}

async function* fileRanges(
  index: IndexReader,
  signal: AbortSignal | undefined,
): AsyncGenerator<ByteRange & { file: DataFile }> {
  let readBytes = FIRST_READ_BYTES
  for (const page of index.head.filePages) {
    for (const file of await index.stored(page, signal)) {
      for (let offset = 0; offset < file.bytes; readBytes = Math.min(readBytes * 2, MAX_READ_BYTES)) {
        const length = Math.min(readBytes, file.bytes - offset)
        yield { file, offset, length }
        offset += length
      }
    }
  }
}
