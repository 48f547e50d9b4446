import { mapInOrder } from '../../concurrency.ts'
import { decodeUtf8 } from '../../format/bytes.ts'
import { unpackPage } from '../../format/gzip.ts'
import type { Contig, PrefixShard } from '../../format/head.ts'
import { readLeafPage } from '../../format/leaf-page.ts'
import { RunTable } from '../../format/run-table.ts'
import { decodeParts, type SortPosition } from '../../format/sort-key.ts'
import { type NewSubtree, writeLeaves } from '../leaves.ts'
import { PageFileWriter } from '../page-file.ts'
import { sortRuns } from '../sort-runs.ts'
import type { Tuning } from '../tuning.ts'
import type { Workshop } from '../workshop.ts'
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

/** Writes one range of the sort order as leaves and prefix lines. It depends on no other merge task. */
export interface MergeTask {
  kind: 'merge'
  build: string
  pageFile: number
  keyCount: number
  hasLocus: boolean
  from?: SortPosition
  before?: SortPosition
  spans: LeafSpan[]
  tuning: Tuning
}

export interface MergeResult {
  leaves: NewSubtree[]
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
  const table = await loadRuns(task, workshop)
  const order = sortRuns(table)
  const pages = new PageFileWriter(workshop, pageFile)
  const written = await writeLeaves(table, order, pageFile, tuning.pageBytes, workshop.gzip)
  for (const page of written.pages) pages.addCompressed(page)

  const prefixes: MergeResult['prefixes'] = []
  let prefixBytes = 0
  for (let key = 1; key <= task.keyCount; key++) {
    const ix = writePrefixLines(table, order, key)
    if (ix.length <= tuning.smallPrefixBytes) prefixes.push(decodeUtf8(ix))
    else {
      const saved = await savePrefixShard(ix, `key${key}-${pageFile}`, { workshop, build, pages, tuning })
      prefixes.push(saved.shard)
      prefixBytes += saved.savedBytes
    }
  }
  await pages.save(build)
  const savedBytes = pages.bytes + prefixBytes
  return { leaves: written.leaves, prefixes, ...surveyRuns(table, order, task.hasLocus), savedBytes }
}

async function loadRuns({ spans, from, before, tuning }: MergeTask, workshop: Workshop): Promise<RunTable> {
  const pageCount = spans.reduce((sum, span) => sum + span.pageBytes.length, 0)
  const table = new RunTable(Math.ceil((pageCount * tuning.pageBytes) / 16))
  const compare = (row: number, to: SortPosition): number =>
    table.compareKey(row, to.key) ||
    table.start[row]! - to.start ||
    table.file[row]! - to.file ||
    table.offset[row]! - to.offset

  const reads = mapInOrder(spans, READS_IN_FLIGHT, async span => {
    const length = span.pageBytes.reduce((sum, bytes) => sum + bytes, 0)
    return { span, stored: await workshop.read(span.path, span.offset, length) }
  })
  for await (const { span, stored } of reads) {
    const newFiles = expandFileMap(span.fileMap)
    let at = 0
    for (const [i, bytes] of span.pageBytes.entries()) {
      const page = await unpackPage(stored.subarray(at, (at += bytes)), span.path, workshop.gunzip)
      const isOnEdge = i === 0 || i === span.pageBytes.length - 1
      readLeafPage(page, table, row => {
        const file = newFiles[table.file[row]!] ?? -1
        if (file < 0) return false
        table.file[row] = file
        return !isOnEdge || ((!from || compare(row, from) >= 0) && (!before || compare(row, before) < 0))
      })
    }
  }
  return table
}

function expandFileMap(fileMap: FileMap): Int32Array {
  const [lastFirst = 0, , lastCount = 0] = fileMap.at(-1) ?? []
  const newFiles = new Int32Array(lastFirst + lastCount).fill(-1)
  for (const [oldFirst, newFirst, count] of fileMap) {
    for (let i = 0; i < count; i++) newFiles[oldFirst + i] = newFirst + i
  }
  return newFiles
}

function surveyRuns(
  table: RunTable,
  order: Uint32Array,
  hasLocus: boolean,
): Pick<MergeResult, 'contigs' | 'runs' | 'groups' | 'runTextBytes'> {
  const text = table.text.bytes
  const contigs = new Map<string, Contig>()
  let contig: Contig | undefined
  let groups = 0
  let runTextBytes = 0
  for (let i = 0, groupAt = 0; i < order.length; i++) {
    const row = order[i]!
    const keyAt = table.keyAt[row]!
    const keyBytes = table.keyBytes[row]!
    let same = 0
    while (same < keyBytes && text[keyAt + same] === text[groupAt + same]) same++
    if (i === 0 || same < keyBytes) {
      groups++
      groupAt = keyAt
      if (hasLocus) {
        const name = decodeParts(table.spellingOf(row)).at(-1)!
        contig = contigs.get(name) ?? { name, greatestEnd: 0 }
        contigs.set(name, contig)
      }
    }
    if (contig && table.end[row]! > contig.greatestEnd) contig.greatestEnd = table.end[row]!
    runTextBytes += table.textBytes[row]!
  }
  return { contigs: [...contigs.values()], runs: order.length, groups, runTextBytes }
}
