import { fullySummarized } from '../format/head.ts'
import type { Run } from '../format/run-table.ts'
import { summaryBounds } from '../format/summary.ts'
import { jsonLines } from '../records/json-lines/format.ts'
import type { DataRecord } from '../records/record-format.ts'
import type { Batch } from './batch.ts'
import type { IndexReader } from './index-reader.ts'
import { readRuns, type RunBatch } from './run-reader.ts'
import type { Selection } from './selection.ts'
import { byPlaceInData, type Candidate, type FoundRun, type TreeSearch } from './tree-search.ts'

/** The first step opens this many entries, and each later one twice as many, to keep round trips few. */
const FIRST_STEP_ENTRIES = 4
const MAX_STEP_ENTRIES = 1024

export interface Ranking {
  count: number
  field: string
  isDescending: boolean
}

interface Ranked {
  /** Lower is better, whichever way the ranking goes. */
  score: number
  run: Run
  line: string
  original: string
  record: DataRecord
}

/** The best records so far. Those that tie keep the order of the data. */
class Leaders {
  private readonly ranking: Ranking
  private ranked: Ranked[] = []
  /** No record with a higher score can be among the best. */
  cutOff = Infinity

  constructor(ranking: Ranking) {
    this.ranking = ranking
  }

  async add(batches: AsyncIterable<RunBatch>): Promise<void> {
    const { count, field, isDescending } = this.ranking
    for await (const { lines, originals, records, run } of batches) {
      for (const [i, record] of records.entries()) {
        const level = jsonLines.fieldReader(lines[i]!, record).level(field, isDescending)
        const score = isDescending ? -level : level
        if (score <= this.cutOff)
          this.ranked.push({ score, run, line: lines[i]!, original: originals[i]!, record })
      }
      if (this.ranked.length > 2 * count + 1000) this.trim()
    }
    this.trim()
  }

  toBatch(): Batch {
    return {
      lines: this.ranked.map(({ line }) => line),
      originals: this.ranked.map(({ original }) => original),
      records: this.ranked.map(({ record }) => record),
    }
  }

  private trim(): void {
    const { count } = this.ranking
    this.ranked = this.ranked.sort((a, b) => a.score - b.score || byPlaceInData(a.run, b.run)).slice(0, count)
    if (this.ranked.length === count) this.cutOff = this.ranked.at(-1)?.score ?? -Infinity
  }
}

/** Finds the best records. With a summary of the field it opens the most promising entries first, and few others. */
export async function findTop(
  index: IndexReader,
  search: TreeSearch,
  selection: Selection,
  ranking: Ranking,
  signal: AbortSignal | undefined,
  onRuns: (runs: readonly Run[]) => (textBytes: number) => void,
): Promise<Batch> {
  const leaders = new Leaders(ranking)
  const read = (runs: FoundRun[]): Promise<void> =>
    leaders.add(
      readRuns(index, runs.sort(byPlaceInData), { selection, limit: Infinity, signal, onRead: onRuns(runs) }),
    )
  const field = fullySummarized(index.head).indexOf(ranking.field)
  // Runs of different keys can share records, which only reading them in order tells apart.
  if (field < 0 || selection.targets.some(({ keys }) => keys !== selection.targets[0]!.keys)) {
    await read(await search.findRuns(selection.targets))
    return leaders.toBatch()
  }

  const scored = <Entry extends Candidate | FoundRun>(entries: Entry[]): { entry: Entry; best: number }[] =>
    entries.flatMap(entry => {
      const bounds = summaryBounds('subtree' in entry ? entry.subtree.summaries : entry.summaries, field)
      return bounds ? { entry, best: ranking.isDescending ? -bounds[1] : bounds[0] } : []
    })
  let frontier = scored<Candidate | FoundRun>(search.start(selection.targets))
  for (let step = FIRST_STEP_ENTRIES; frontier.length > 0; step = Math.min(step * 2, MAX_STEP_ENTRIES)) {
    frontier.sort((a, b) => a.best - b.best || 0)
    const opened = frontier.splice(0, step).map(({ entry }) => entry)
    const subtrees = opened.filter(entry => 'subtree' in entry)
    const [branches, runs] = await Promise.all([
      search.expandBranches(subtrees.filter(({ height }) => height > 0)),
      search.expandLeaves(subtrees.filter(({ height }) => height === 0)),
      read(opened.filter(entry => 'target' in entry)),
    ])
    frontier = [...frontier, ...scored(branches), ...scored(runs)].filter(
      ({ best }) => best <= leaders.cutOff,
    )
  }
  return leaders.toBatch()
}
