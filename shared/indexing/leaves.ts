import type { PageRef, Subtree } from '../format/branch-page.ts'
import type { Bytes, ByteString } from '../format/bytes.ts'
import type { GzipCodec } from '../format/gzip.ts'
import { type SortedRuns, writeLeafPage } from '../format/leaf-page.ts'
import { joinCodes } from '../format/summary.ts'

/** About what a run's numbers take in a page. */
const NUMBER_BYTES = 12
/** Long keys with a common start pack into almost nothing; this bounds what a page unpacks to. */
const MAX_KEY_EXPANSION = 8

/** A subtree while it is being written. */
export interface NewSubtree extends Subtree {
  lastKey: ByteString
}

/** Writes sorted runs as leaf pages that lie end to end from the start of a page file. */
export async function writeLeaves(
  runs: SortedRuns,
  pageFile: number,
  pageBytes: number,
  gzip: GzipCodec,
): Promise<{ pages: Bytes[]; leaves: NewSubtree[] }> {
  const pages: Bytes[] = []
  const leaves: NewSubtree[] = []
  for (let from = 0, pageOffset = 0; from < runs.table.length;) {
    const to = findPageEnd(runs, from, pageBytes)
    const page = await gzip(writeLeafPage(runs, from, to))
    pages.push(page)
    leaves.push({ ...summarize(runs, from, to), pageFile, pageOffset, pageBytes: page.length })
    pageOffset += page.length
    from = to
  }
  return { pages, leaves }
}

function findPageEnd({ table, sharedBytes }: SortedRuns, from: number, pageBytes: number): number {
  const { length, keyBytes, spelling } = table
  const numberBytes = NUMBER_BYTES + 2 * table.summaries.length
  let row = from
  for (
    let packed = 0, unpacked = 0;
    row < length && packed < pageBytes && unpacked < pageBytes * MAX_KEY_EXPANSION;
    row++
  ) {
    // A spelling mostly repeats its key or the spelling before, and compresses well.
    packed += keyBytes[row]! - sharedBytes[row]! + (spelling[row]! >> 2) + numberBytes
    unpacked += keyBytes[row]!
  }
  return row
}

function summarize(
  { table, sharedBytes }: SortedRuns,
  from: number,
  to: number,
): Omit<NewSubtree, keyof PageRef> {
  const { keyBytes, end, file } = table
  let greatestEnd = end[to - 1]!
  for (let row = to - 1; row > from && sharedBytes[row] === keyBytes[row]; row--) {
    greatestEnd = Math.max(greatestEnd, end[row - 1]!)
  }
  let records = 0
  let leastFile = file[from]!
  let greatestFile = leastFile
  for (let row = from; row < to; row++) {
    records += table.records[row]!
    if (file[row]! < leastFile) leastFile = file[row]!
    if (file[row]! > greatestFile) greatestFile = file[row]!
  }
  const summaries = table.summaries.map((codes, place) =>
    codes.subarray(from, to).reduce((a, b) => joinCodes(a, b, place)),
  )
  return {
    ...table.position(from),
    summaries,
    lastKey: table.key(to - 1),
    greatestEnd,
    records,
    leastFile,
    greatestFile,
  }
}
