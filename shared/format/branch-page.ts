import { type Bytes, fromByteString, toByteString } from './bytes.ts'
import { ColumnReader, ColumnWriter } from './columns.ts'
import type { SortPosition } from './sort-key.ts'

/** Where a page lies among a build's page files. */
export interface PageRef {
  pageFile: number
  pageOffset: number
  pageBytes: number
}

/** An entry of a branch page: a child page, the position of its first run, and totals over all its runs. */
export interface Subtree extends SortPosition, PageRef {
  /** Over the runs of its last sort key only: a long contig must not make the next one's first page look long. */
  greatestEnd: number
  records: number
  leastFile: number
  greatestFile: number
  /** See summary.ts. */
  summaries: number[]
}

/** About what an entry takes in a page, for deciding where to cut one. */
export function subtreeBytes(subtree: Subtree, previous: Subtree | undefined): number {
  return (
    22 + 3 * subtree.summaries.length + subtree.key.length - sharedLength(subtree.key, previous?.key ?? '')
  )
}

function sharedLength(a: string, b: string): number {
  let shared = 0
  while (shared < a.length && a[shared] === b[shared]) shared++
  return shared
}

export function writeBranchPage(subtrees: readonly Subtree[]): Bytes {
  const columns = new ColumnWriter()
  const column = (value: (subtree: Subtree, previous: Subtree | undefined) => number): void =>
    columns.numbers(Float64Array.from(subtrees, (subtree, i) => value(subtree, subtrees[i - 1])))
  const suffixes = subtrees.map(({ key }, i) => key.slice(sharedLength(key, subtrees[i - 1]?.key ?? '')))

  columns.start(subtrees.length)
  column(({ key }, previous) => sharedLength(key, previous?.key ?? ''))
  columns.numbers(Float64Array.from(suffixes, suffix => suffix.length))
  columns.bytes(fromByteString(suffixes.join('')))
  column(({ key, start }, previous) => (key === previous?.key ? start - previous.start : start))
  column(({ file }) => file)
  column(({ offset }) => offset)
  column(({ greatestEnd }) => greatestEnd)
  column(({ records }) => records)
  column(({ file, leastFile }) => file - leastFile)
  column(({ file, greatestFile }) => greatestFile - file)
  column(({ pageFile }) => pageFile)
  column(({ pageFile, pageOffset }, previous) => pageOffset - endInFile(previous, pageFile))
  column(({ pageBytes }) => pageBytes)
  for (const place of subtrees[0]!.summaries.keys()) column(({ summaries }) => summaries[place]!)
  return columns.finish()
}

/** Siblings in one page file lie in order, so each offset counts from the end of the sibling before. */
function endInFile(previous: PageRef | undefined, pageFile: number): number {
  return previous?.pageFile === pageFile ? previous.pageOffset + previous.pageBytes : 0
}

export function readBranchPage(page: Uint8Array, summaryCodes: number): Subtree[] {
  const reader = new ColumnReader(page)
  const shared = reader.numbers()
  const added = reader.numbers()
  const suffixes = toByteString(reader.bytes())
  const columns = Array.from({ length: 10 }, () => reader.numbers())
  const summaries = Array.from({ length: summaryCodes }, () => reader.numbers())
  const subtrees: Subtree[] = []
  for (let i = 0, suffixAt = 0; i < reader.rowCount; i++) {
    const previous = subtrees[i - 1]
    const [
      start = 0,
      file = 0,
      offset = 0,
      greatestEnd = 0,
      records = 0,
      filesBelow = 0,
      filesAbove = 0,
      pageFile = 0,
      pageGap = 0,
      pageBytes = 0,
    ] = columns.map(column => column[i])
    subtrees.push({
      key: (previous?.key.slice(0, shared[i]) ?? '') + suffixes.slice(suffixAt, (suffixAt += added[i]!)),
      start: previous && added[i] === 0 ? previous.start + start : start,
      file,
      offset,
      greatestEnd,
      records,
      leastFile: file - filesBelow,
      greatestFile: file + filesAbove,
      pageFile,
      pageOffset: endInFile(previous, pageFile) + pageGap,
      pageBytes,
      summaries: summaries.map(codes => codes[i]!),
    })
  }
  return subtrees
}
