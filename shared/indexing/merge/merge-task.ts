import { decodeUtf8 } from '../../format/bytes.ts'
import type { Contig, PrefixShard } from '../../format/head.ts'
import { decodeParts } from '../../format/sort-key.ts'
import { PageFileWriter } from '../page-file.ts'
import { type NewSubtree, writeLeaves } from '../sort/leaves.ts'
import type { RunSorter } from '../sort/run-sorter.ts'
import type { Tuning } from '../tuning.ts'
import type { Workshop } from '../workshop.ts'
import { loadRuns, type SortRange } from './load-runs.ts'
import { savePrefixShard } from './prefix-shard.ts'

/** Writes one range of the sort order as leaves and prefix lines. It depends on no other merge task. */
export interface MergeTask extends SortRange {
  kind: 'merge'
  build: string
  pageFile: number
  keyCount: number
  hasLocus: boolean
  tuning: Tuning
}

export interface MergeResult {
  leaves: NewSubtree[]
  /** Of the coarse level; none unless the index has a locus and summaries. */
  overviewLeaves: NewSubtree[]
  bins: number
  /** For each key: the shard that was saved, or lines too few to deserve one. */
  prefixes: (PrefixShard | string)[]
  contigs: Contig[]
  runs: number
  /** Distinct sort keys. */
  groups: number
  runTextBytes: number
  savedBytes: number
}

export async function runMergeTask(task: MergeTask, workshop: Workshop): Promise<MergeResult> {
  const { build, pageFile, tuning } = task
  const runs = await loadRuns(task, workshop)
  const { groups, textBytes: runTextBytes } = runs.totals(0, runs.length)
  const survey = { runs: runs.length, groups, runTextBytes, contigs: task.hasLocus ? listContigs(runs) : [] }
  const pages = new PageFileWriter(workshop, pageFile)
  const written = await writeLeaves(runs, pageFile, tuning.pageBytes, workshop.gzipLeaf)
  for (const page of written.pages) pages.addCompressed(page)

  const prefixes: MergeResult['prefixes'] = []
  let prefixBytes = 0
  for (let key = 1; key <= task.keyCount; key++) {
    const ix = runs.prefixLines(key)
    if (ix.length <= tuning.smallPrefixBytes) prefixes.push(decodeUtf8(ix))
    else {
      const saved = await savePrefixShard(ix, `key${key}-${pageFile}`, { workshop, build, pages, tuning })
      prefixes.push(saved.shard)
      prefixBytes += saved.savedBytes
    }
  }

  if (task.hasLocus && task.summaryCodes > 0) runs.gatherIntoBins()
  else runs.clear()
  const bins = runs.length
  const coarse = await writeLeaves(runs, pageFile, tuning.pageBytes, workshop.gzip)
  const overviewLeaves = coarse.leaves.map((leaf, i) => ({
    ...leaf,
    ...pages.addCompressed(coarse.pages[i]!),
  }))
  runs.release()
  await pages.save(build)
  return {
    leaves: written.leaves,
    overviewLeaves,
    bins,
    prefixes,
    ...survey,
    savedBytes: pages.bytes + prefixBytes,
  }
}

function listContigs(runs: RunSorter): Contig[] {
  const contigs = new Map<string, Contig>()
  for (let from = 0; from < runs.length;) {
    const to = runs.groupEnd(from)
    const name = decodeParts(runs.spelling(from)).at(-1)!
    const greatestEnd = Math.max(runs.totals(from, to).greatestEnd, contigs.get(name)?.greatestEnd ?? 0)
    contigs.set(name, { name, greatestEnd })
    from = to
  }
  return [...contigs.values()]
}
