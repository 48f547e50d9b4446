import type { Subtree } from '../../format/branch-page.ts'
import type { Bytes, ByteString } from '../../format/bytes.ts'
import type { GzipCodec } from '../../format/gzip.ts'
import type { RunSorter } from './run-sorter.ts'

/** A subtree while it is being written. */
export interface NewSubtree extends Subtree {
  lastKey: ByteString
}

/** Writes sorted runs as leaf pages that lie end to end from the start of a page file. */
export async function writeLeaves(
  runs: RunSorter,
  pageFile: number,
  pageBytes: number,
  gzip: GzipCodec,
): Promise<{ pages: Bytes[]; leaves: NewSubtree[] }> {
  const pages: Bytes[] = []
  const leaves: NewSubtree[] = []
  for (let from = 0, pageOffset = 0; from < runs.length;) {
    const { page, to } = runs.leafFrom(from, pageBytes)
    const stored = await gzip(page)
    const { key, start, file, offset } = runs.position(from)
    const { summaries, greatestEnd, records, leastFile, greatestFile } = runs.totals(from, to)
    pages.push(stored)
    leaves.push({
      key,
      start,
      file,
      offset,
      summaries,
      lastKey: runs.position(to - 1).key,
      greatestEnd,
      records,
      leastFile,
      greatestFile,
      pageFile,
      pageOffset,
      pageBytes: stored.length,
    })
    pageOffset += stored.length
    from = to
  }
  return { pages, leaves }
}
