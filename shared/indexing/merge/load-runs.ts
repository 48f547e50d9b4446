import { mapInOrder } from '../../concurrency.ts'
import { unpackPage } from '../../format/gzip.ts'
import type { RunTable } from '../../format/run-table.ts'
import { createSorter, type RunSorter, type SortBounds } from '../sort/run-sorter.ts'
import type { Workshop } from '../workshop.ts'

const READS_IN_FLIGHT = 64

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
export interface SortRange extends SortBounds {
  spans: LeafSpan[]
  /** Two for each summarised field. */
  summaryCodes: number
}

/** Gives the range's runs, sorted. */
export async function loadRuns(
  { spans, from, before, summaryCodes }: SortRange,
  workshop: Workshop,
): Promise<RunSorter> {
  const runs = await createSorter(summaryCodes)
  const reads = mapInOrder(spans, READS_IN_FLIGHT, async span => {
    const length = span.pageBytes.reduce((sum, bytes) => sum + bytes, 0)
    return { span, stored: await workshop.read(span.path, span.offset, length) }
  })
  for await (const { span, stored } of reads) {
    const newFiles = expandFileMap(span.fileMap)
    let at = 0
    for (const [i, bytes] of span.pageBytes.entries()) {
      const page = await unpackPage(stored.subarray(at, (at += bytes)), span.path, workshop.gunzip)
      // Only a span's outer pages can reach beyond the range.
      const isLast = i === span.pageBytes.length - 1
      runs.addLeaf(page, newFiles, { from: i === 0 ? from : undefined, before: isLast ? before : undefined })
    }
  }
  runs.sort()
  return runs
}

/** The same, for work that goes through them one by one. */
export async function loadRunTable(range: SortRange, workshop: Workshop): Promise<RunTable> {
  const runs = await loadRuns(range, workshop)
  const table = runs.toTable()
  runs.release()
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
