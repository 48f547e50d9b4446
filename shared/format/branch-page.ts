import { type Bytes, fromByteString, toByteString } from './bytes.ts'
import { joinColumns, splitColumns } from './columns.ts'
import type { SortPosition } from './sort-key.ts'
import { ByteWriter } from './varint.ts'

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
}

/** About what an entry takes in a page, for deciding where to cut one. */
export function subtreeBytes(subtree: Subtree, previous: Subtree | undefined): number {
  return 22 + subtree.key.length - sharedLength(subtree.key, previous?.key ?? '')
}

function sharedLength(a: string, b: string): number {
  let shared = 0
  while (shared < a.length && a[shared] === b[shared]) shared++
  return shared
}

export function writeBranchPage(subtrees: readonly Subtree[]): Bytes {
  const suffixes = new ByteWriter()
  const column = (value: (subtree: Subtree, previous: Subtree | undefined) => number): ByteWriter => {
    const writer = new ByteWriter()
    for (const [i, subtree] of subtrees.entries()) writer.varint(value(subtree, subtrees[i - 1]))
    return writer
  }
  return joinColumns(subtrees.length, [
    column(({ key }, previous) => sharedLength(key, previous?.key ?? '')),
    column(({ key }, previous) => {
      const suffix = key.slice(sharedLength(key, previous?.key ?? ''))
      suffixes.append(fromByteString(suffix))
      return suffix.length
    }),
    suffixes,
    column(({ key, start }, previous) => (key === previous?.key ? start - previous.start : start)),
    column(({ file }) => file),
    column(({ offset }) => offset),
    column(({ greatestEnd }) => greatestEnd),
    column(({ records }) => records),
    column(({ file, leastFile }) => file - leastFile),
    column(({ file, greatestFile }) => greatestFile - file),
    column(({ pageFile }) => pageFile),
    column(({ pageFile, pageOffset }, previous) => pageOffset - endInFile(previous, pageFile)),
    column(({ pageBytes }) => pageBytes),
  ])
}

/** Siblings in one page file lie in order, so each offset counts from the end of the sibling before. */
function endInFile(previous: PageRef | undefined, pageFile: number): number {
  return previous?.pageFile === pageFile ? previous.pageOffset + previous.pageBytes : 0
}

export function readBranchPage(page: Uint8Array): Subtree[] {
  const { rowCount, nextColumn } = splitColumns(page)
  const columns = Array.from({ length: 13 }, nextColumn)
  const next = (column: number): number => columns[column]!.varint()
  const subtrees: Subtree[] = []
  for (let i = 0; i < rowCount; i++) {
    const previous = subtrees[i - 1]
    const shared = next(0)
    const added = next(1)
    const suffix = toByteString(columns[2]!.take(added)).padEnd(added, '\0')
    const start = next(3) + (previous && added === 0 ? previous.start : 0)
    const file = next(4)
    const pageFile = next(10)
    subtrees.push({
      key: (previous?.key.slice(0, shared) ?? '') + suffix,
      start,
      file,
      offset: next(5),
      greatestEnd: next(6),
      records: next(7),
      leastFile: file - next(8),
      greatestFile: file + next(9),
      pageFile,
      pageOffset: next(11) + endInFile(previous, pageFile),
      pageBytes: next(12),
    })
  }
  return subtrees
}
