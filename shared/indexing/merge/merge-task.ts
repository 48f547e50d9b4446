import { firstWhere } from '../../bisect.ts'
import { mapInOrder } from '../../concurrency.ts'
import { decodeUtf8 } from '../../format/bytes.ts'
import { unpackPage } from '../../format/gzip.ts'
import type { Contig, PrefixShard } from '../../format/head.ts'
import { readLeafPage, type SortedRuns } from '../../format/leaf-page.ts'
import { RunTable } from '../../format/run-table.ts'
import { comparePositions, decodeParts, type SortPosition } from '../../format/sort-key.ts'
import { type NewSubtree, writeLeaves } from '../leaves.ts'
import { PageFileWriter } from '../page-file.ts'
import { sortRuns } from '../sort-runs.ts'
import type { Tuning } from '../tuning.ts'
import type { Workshop } from '../workshop.ts'
import { gatherIntoBins } from './overview-bins.ts'
import { writePrefixLines } from './prefix-lines.ts'
import { savePrefixShard } from './prefix-shard.ts'

const READS_IN_FLIGHT = 16

/** Stretches of file numbers in some leaves, and what they become. Files in no stretch are dropped. */
export type FileMap = [oldFirst: number, newFirst: number, count: number][]

/** Leaf pages that lie end to end in one file. */
export interface LeafSpan {
  path: string
  offset: number
  pageBytes: number[]
  fileMap: FileMap
}

/** A range of the sort order, and the leaves that may hold runs of it. */
export interface SortRange {
  from?: SortPosition
  before?: SortPosition
  spans: LeafSpan[]
  /** Two for each summarised field. */
  summaryCodes: number
  tuning: Tuning
}

/** Writes one range of the sort order as leaves and prefix lines. It depends on no other merge task. */
export interface MergeTask extends SortRange {
  kind: 'merge'
  build: string
  pageFile: number
  keyCount: number
  hasLocus: boolean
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
  const runs = sortRuns(await loadRuns(task, workshop))
  const pages = new PageFileWriter(workshop, pageFile)
  const written = await writeLeaves(runs, pageFile, tuning.pageBytes, workshop.gzipLeaf)
  for (const page of written.pages) pages.addCompressed(page)
  const bins = task.hasLocus && task.summaryCodes > 0 ? gatherIntoBins(runs) : undefined
  const coarse = bins && (await writeLeaves(bins, pageFile, tuning.pageBytes, workshop.gzip))
  const overviewLeaves =
    coarse?.leaves.map((leaf, i) => ({ ...leaf, ...pages.addCompressed(coarse.pages[i]!) })) ?? []

  const prefixes: MergeResult['prefixes'] = []
  let prefixBytes = 0
  for (let key = 1; key <= task.keyCount; key++) {
    const ix = writePrefixLines(runs, key)
    if (ix.length <= tuning.smallPrefixBytes) prefixes.push(decodeUtf8(ix))
    else {
      const saved = await savePrefixShard(ix, `key${key}-${pageFile}`, { workshop, build, pages, tuning })
      prefixes.push(saved.shard)
      prefixBytes += saved.savedBytes
    }
  }
  await pages.save(build)
  const savedBytes = pages.bytes + prefixBytes
  return {
    leaves: written.leaves,
    overviewLeaves,
    bins: bins?.table.length ?? 0,
    prefixes,
    ...surveyRuns(runs, task.hasLocus),
    savedBytes,
  }
}

export async function loadRuns(
  { spans, from, before, summaryCodes, tuning }: SortRange,
  workshop: Workshop,
): Promise<RunTable> {
  const pageCount = spans.reduce((sum, span) => sum + span.pageBytes.length, 0)
  const table = new RunTable(Math.ceil((pageCount * tuning.pageBytes) / 14), summaryCodes)
  const firstRowFrom = (position: SortPosition, first: number): number =>
    firstWhere(first, table.length, row => comparePositions(table.position(row), position) >= 0)

  const reads = mapInOrder(spans, READS_IN_FLIGHT, async span => {
    const length = span.pageBytes.reduce((sum, bytes) => sum + bytes, 0)
    return { span, stored: await workshop.read(span.path, span.offset, length) }
  })
  for await (const { span, stored } of reads) {
    const newFiles = expandFileMap(span.fileMap)
    let at = 0
    for (const [i, bytes] of span.pageBytes.entries()) {
      const page = await unpackPage(stored.subarray(at, (at += bytes)), span.path, workshop.gunzip)
      const first = table.length
      readLeafPage(page, table)
      const { file } = table
      table.keepRows(first, row => file[row]! < newFiles.length && (file[row] = newFiles[file[row]!]!) >= 0)
      // Only a span's outer pages can reach beyond the task's range.
      if (before && i === span.pageBytes.length - 1) table.length = firstRowFrom(before, first)
      if (from && i === 0) table.removeRows(first, firstRowFrom(from, first))
    }
  }
  return table
}

function expandFileMap(fileMap: FileMap): Int32Array {
  const [lastFirst, , lastCount] = fileMap.at(-1) ?? [0, 0, 0]
  const newFiles = new Int32Array(lastFirst + lastCount).fill(-1)
  for (const [oldFirst, newFirst, count] of fileMap) {
    for (let i = 0; i < count; i++) newFiles[oldFirst + i] = newFirst + i
  }
  return newFiles
}

function surveyRuns(
  { table, sharedBytes }: SortedRuns,
  hasLocus: boolean,
): Pick<MergeResult, 'contigs' | 'runs' | 'groups' | 'runTextBytes'> {
  const contigs = new Map<string, Contig>()
  let contig: Contig | undefined
  let groups = 0
  let runTextBytes = 0
  for (let row = 0; row < table.length; row++) {
    if (sharedBytes[row]! < table.keyBytes[row]!) {
      groups++
      if (hasLocus) {
        const name = decodeParts(table.spellingOf(row)).at(-1)!
        contig = contigs.get(name) ?? { name, greatestEnd: 0 }
        contigs.set(name, contig)
      }
    }
    if (contig && table.end[row]! > contig.greatestEnd) contig.greatestEnd = table.end[row]!
    runTextBytes += table.textBytes[row]!
  }
  return { contigs: [...contigs.values()], runs: table.length, groups, runTextBytes }
}
