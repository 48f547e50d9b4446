import { firstWhere } from '../../bisect.ts'
import type { Subtree } from '../../format/branch-page.ts'
import { comparePositions, type SortPosition } from '../../format/sort-key.ts'
import type { FileMap, LeafSpan, SortRange } from './load-runs.ts'

/** Past this many times the least size, a merge task would outgrow its share of memory. */
const MAX_TASK_GROWTH = 4

/** Leaves in sort order: a scan's shard, or the whole of the previous build. */
export interface SortedLeaves {
  leaves: Subtree[]
  pathOf(leaf: Subtree): string
  /** No run lies after this. */
  last?: SortPosition
  /** For each file number in the leaves, the new number, or undefined if the file is dropped. */
  newFiles: (number | undefined)[]
}

type Range = Omit<SortRange, 'summaryCodes'>

/** Cuts the sort order into ranges of about equal size, and finds the leaves that each must read. */
export function planMerges(sources: readonly SortedLeaves[], leastPages: number): Range[] {
  const placed = sources.map(source => ({ source, ...placeLeaves(source) }))
  const firsts = placed.flatMap(({ firsts }) => firsts).sort(comparePositions)
  // A task may read an extra page from every source, so tasks grow with the number of sources.
  const taskPages = Math.min(Math.max(leastPages, 2 * sources.length), leastPages * MAX_TASK_GROWTH)
  const cuts = firsts.filter((_, i) => i > 0 && i % taskPages === 0)
  const ranges = Array.from({ length: cuts.length + 1 }, (_, i): Range => {
    return { ...(i > 0 && { from: cuts[i - 1]! }), ...(i < cuts.length && { before: cuts[i]! }), spans: [] }
  })

  // Taking sources by their first run leaves input that came sorted in order, with nothing left to sort.
  placed.sort((a, b) => comparePositions(a.firsts[0]!, b.firsts[0]!))
  for (const { source, firsts, last } of placed) {
    const fileMap = toFileMap(source.newFiles)
    const openSpans = new Map<Range, LeafSpan>()
    for (const [i, leaf] of source.leaves.entries()) {
      const bound = firsts[i + 1] ?? last
      const lastRange = bound ? rangeOf(bound, cuts) : cuts.length
      for (const range of ranges.slice(rangeOf(firsts[i]!, cuts), lastRange + 1)) {
        const path = source.pathOf(leaf)
        let span = openSpans.get(range)
        if (span?.path !== path) {
          span = { path, offset: leaf.pageOffset, pageBytes: [], fileMap }
          openSpans.set(range, span)
          range.spans.push(span)
        }
        span.pageBytes.push(leaf.pageBytes)
      }
    }
  }
  return ranges
}

/** Where each leaf starts, in the new file numbers. */
function placeLeaves({ leaves, last, newFiles }: SortedLeaves): {
  firsts: SortPosition[]
  last: SortPosition | undefined
} {
  // A run of a dropped file stands just before the runs of the next file that is kept.
  const nextKept = [...newFiles]
  for (let file = nextKept.length - 1; file >= 0; file--) nextKept[file] ??= nextKept[file + 1] ?? 2 ** 32
  const place = ({ key, start, file, offset }: SortPosition): SortPosition => {
    return { key, start, file: nextKept[file]!, offset: newFiles[file] === undefined ? -1 : offset }
  }
  return { firsts: leaves.map(place), last: last && place(last) }
}

function rangeOf(position: SortPosition, cuts: readonly SortPosition[]): number {
  return firstWhere(0, cuts.length, i => comparePositions(cuts[i]!, position) > 0)
}

function toFileMap(newFiles: readonly (number | undefined)[]): FileMap {
  const fileMap: FileMap = []
  for (const [file, newFile] of newFiles.entries()) {
    if (newFile === undefined) continue
    const open = fileMap.at(-1)
    if (open && open[0] + open[2] === file && open[1] + open[2] === newFile) open[2]++
    else fileMap.push([file, newFile, 1])
  }
  return fileMap
}
