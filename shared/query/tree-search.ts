import { firstWhere } from '../bisect.ts'
import type { Subtree } from '../format/branch-page.ts'
import type { ByteString } from '../format/bytes.ts'
import type { Run, RunTable } from '../format/run-table.ts'
import { decodeParts } from '../format/sort-key.ts'
import { type Locus, overlaps } from '../schema/locus.ts'
import type { IndexReader } from './index-reader.ts'

/** Bounds how many decoded leaves a large query holds at once. */
const LEAVES_AT_ONCE = 512
/** File names are fetched beside the leaves when this many pages of them are sure to be enough. */
const MAX_GUESSED_FILE_PAGES = 2

export interface TreeSearch {
  /** A whole sort key or, with `spansContigs`, its keys alone. */
  key: ByteString
  spansContigs?: boolean
  region: Locus | undefined
  /** For counting: says whether all records between these bounds match, so that they need not be read. */
  isWhollyInside?: (leastStart: number, greatestEnd: number) => boolean
}

export interface FoundRun extends Run {
  /** As the data spells it; given where the search spans contigs. */
  contig?: string
}

export interface Found {
  /** Runs that may hold matches, in the order of their records. */
  runs: FoundRun[]
  /** Matching records outside `runs`, which were counted in the tree. */
  countedRecords: number
}

/** A subtree, and the first sort key of whatever follows it. */
interface Candidate {
  subtree: Subtree
  nextKey: ByteString | undefined
}

/** Walks the tree a level at a time, so that each level costs one round trip. */
export async function searchTree(
  index: IndexReader,
  search: TreeSearch,
  signal: AbortSignal | undefined,
): Promise<Found> {
  const found: Found = { runs: [], countedRecords: 0 }
  let candidates = chooseChildren(index.root, undefined, search, found)
  for (let level = index.head.height; level > 1; level--) {
    const parents = candidates
    const pages = await index.branches(
      parents.map(({ subtree }) => subtree),
      signal,
    )
    candidates = pages.flatMap((children, i) => chooseChildren(children, parents[i]!.nextKey, search, found))
  }

  const leaves = candidates.map(({ subtree }) => subtree)
  prefetchFileNames(index, leaves, signal)
  for (let first = 0; first < leaves.length; first += LEAVES_AT_ONCE) {
    for (const table of await index.leaves(leaves.slice(first, first + LEAVES_AT_ONCE), signal)) {
      chooseRuns(table, search, found)
    }
  }
  found.runs.sort((a, b) => a.file - b.file || a.offset - b.offset)
  return found
}

function chooseChildren(
  children: Subtree[],
  parentNextKey: ByteString | undefined,
  search: TreeSearch,
  found: Found,
): Candidate[] {
  const { key, region, isWhollyInside } = search
  const chosen: Candidate[] = []
  for (const [i, subtree] of children.entries()) {
    const nextKey = children[i + 1]?.key ?? parentNextKey
    if (nextKey !== undefined && nextKey < key) continue
    if (subtree.key > key && !subtree.key.startsWith(key)) break
    if (region && subtree.key === key && subtree.start >= region.end) break
    // If the key goes on past this subtree, any runs of it in here are those that greatestEnd covers.
    if (nextKey === key && region && subtree.greatestEnd <= region.start) continue
    if (nextKey === key && subtree.key === key && isWhollyInside?.(subtree.start, subtree.greatestEnd)) {
      found.countedRecords += subtree.records
    } else chosen.push({ subtree, nextKey })
  }
  return chosen
}

function chooseRuns(table: RunTable, search: TreeSearch, found: Found): void {
  const { key, region, isWhollyInside, spansContigs } = search
  let row = firstWhere(0, table.length, at => table.compareKey(at, key) >= 0)
  for (; row < table.length && table.compareKey(row, key) === 0; row++) {
    const start = table.start[row]!
    const end = table.end[row]!
    if (region && !overlaps(start, end, region)) continue
    if (isWhollyInside?.(start, end)) found.countedRecords += table.records[row]!
    else if (!spansContigs) found.runs.push(table.run(row))
    else found.runs.push({ ...table.run(row), contig: decodeParts(table.spellingOf(row)).at(-1)! })
  }
}

function prefetchFileNames(
  index: IndexReader,
  leaves: readonly Subtree[],
  signal: AbortSignal | undefined,
): void {
  const { filePages, filesPerPage } = index.head
  const pages = new Set<number>()
  for (const { leastFile, greatestFile } of leaves) {
    for (let page = Math.floor(leastFile / filesPerPage); page * filesPerPage <= greatestFile; page++) {
      if (pages.add(page).size > MAX_GUESSED_FILE_PAGES) return
    }
  }
  // A failure shows when the page is really needed.
  for (const page of pages) index.stored(filePages[page]!, signal).catch(() => {})
}
