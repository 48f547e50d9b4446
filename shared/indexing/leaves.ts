import type { PageRef, Subtree } from '../format/branch-page.ts'
import type { Bytes, ByteString } from '../format/bytes.ts'
import type { GzipCodec } from '../format/gzip.ts'
import { LeafPageWriter } from '../format/leaf-page.ts'
import type { RunTable } from '../format/run-table.ts'

/** Long keys with a common start pack into almost nothing; this bounds what a page unpacks to. */
const MAX_KEY_EXPANSION = 8

/** A subtree while it is being written. */
export interface NewSubtree extends Subtree {
  lastKey: ByteString
}

/** Writes sorted runs as leaf pages that lie end to end from the start of a page file. */
export async function writeLeaves(
  table: RunTable,
  order: Uint32Array,
  pageFile: number,
  pageBytes: number,
  gzip: GzipCodec,
): Promise<{ pages: Bytes[]; leaves: NewSubtree[] }> {
  const writer = new LeafPageWriter(table)
  const pages: Bytes[] = []
  const leaves: NewSubtree[] = []
  for (let from = 0, pageOffset = 0; from < order.length;) {
    const to = fillPage(writer, order, from, pageBytes)
    const page = await gzip(writer.finish())
    pages.push(page)
    leaves.push({
      ...summarize(table, order.subarray(from, to)),
      pageFile,
      pageOffset,
      pageBytes: page.length,
    })
    pageOffset += page.length
    from = to
  }
  return { pages, leaves }
}

function fillPage(writer: LeafPageWriter, order: Uint32Array, from: number, pageBytes: number): number {
  let at = from
  do {
    // Adding up the columns costs as much as writing a run, so it is done less often as the page grows.
    const stop = Math.min(at + 1 + (writer.runCount >> 5), order.length)
    while (at < stop) writer.add(order[at++]!)
  } while (
    at < order.length &&
    writer.pageBytes < pageBytes &&
    writer.decodedKeyBytes < pageBytes * MAX_KEY_EXPANSION
  )
  return at
}

function summarize(table: RunTable, rows: Uint32Array): Omit<NewSubtree, keyof PageRef> {
  const lastKey = table.key(rows.at(-1)!)
  let greatestEnd = 0
  for (let i = rows.length - 1; i >= 0 && table.compareKey(rows[i]!, lastKey) === 0; i--) {
    greatestEnd = Math.max(greatestEnd, table.end[rows[i]!]!)
  }
  let records = 0
  let leastFile = table.file[rows[0]!]!
  let greatestFile = 0
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!
    records += table.records[row]!
    leastFile = Math.min(leastFile, table.file[row]!)
    greatestFile = Math.max(greatestFile, table.file[row]!)
  }
  return { ...table.position(rows[0]!), lastKey, greatestEnd, records, leastFile, greatestFile }
}
