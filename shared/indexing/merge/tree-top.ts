import { subtreeBytes, writeBranchPage } from '../../format/branch-page.ts'
import type { Bytes } from '../../format/bytes.ts'
import { joinSummaries } from '../../format/summary.ts'
import type { NewSubtree } from '../sort/leaves.ts'
import type { PageFileWriter } from '../page-file.ts'

/** Builds the branch levels over the leaves, bottom up, until one page holds a whole level. */
export async function writeBranches(
  leaves: NewSubtree[],
  pages: PageFileWriter,
  pageBytes: number,
): Promise<{ root: Bytes; height: number }> {
  for (let level = leaves, height = 1; ; height++) {
    const families = groupIntoPages(level, pageBytes)
    if (families.length === 1) return { root: writeBranchPage(level), height }
    level = []
    for (const children of families) {
      level.push({ ...children.reduce(combine), ...(await pages.add(writeBranchPage(children))) })
    }
  }
}

function groupIntoPages(level: NewSubtree[], pageBytes: number): NewSubtree[][] {
  const families: NewSubtree[][] = [[]]
  let bytes = 0
  for (const subtree of level) {
    // Two to a page at the least, or very long keys would never narrow to a root.
    if (bytes >= pageBytes && families.at(-1)!.length >= 2) {
      families.push([])
      bytes = 0
    }
    bytes += subtreeBytes(subtree, families.at(-1)!.at(-1))
    families.at(-1)!.push(subtree)
  }
  return families
}

function combine(first: NewSubtree, next: NewSubtree): NewSubtree {
  return {
    ...first,
    lastKey: next.lastKey,
    greatestEnd: Math.max(first.lastKey === next.lastKey ? first.greatestEnd : 0, next.greatestEnd),
    summaries: joinSummaries(first.summaries, next.summaries),
    records: first.records + next.records,
    leastFile: Math.min(first.leastFile, next.leastFile),
    greatestFile: Math.max(first.greatestFile, next.greatestFile),
  }
}
