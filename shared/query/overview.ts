import { UsageError } from '../errors.ts'
import type { Contig } from '../format/head.ts'
import { joinSummaries, OVERVIEW_BIN_BASES, summaryBounds } from '../format/summary.ts'
import { log10OfLevel, valueOfLevel } from '../records/numbers.ts'
import { normalizeContig } from '../schema/locus.ts'
import { quote } from '../wording.ts'
import type { IndexReader } from './index-reader.ts'
import type { Selection } from './selection.ts'
import { type FoundRun, TreeSearch } from './tree-search.ts'

/** The bounds of one field over some records, rounded outward by at most 0.4%. */
export interface FieldBounds {
  least: number
  greatest: number
  /** log10 of `least`, which still tells apart p-values too small for a number; NaN if it is negative. */
  log10Least: number
}

/** Records that lie near each other, from the first one's start to the furthest end. */
export interface OverviewBin {
  contig: string
  start: number
  end: number
  records: number
  /** For each `--summary` field in which some record here has a number. */
  summaries: Record<string, FieldBounds>
}

/** Bins a selection from the index alone. A bin is made of whole runs, so those at a region's edges reach past it. */
export async function makeOverview(
  index: IndexReader,
  selection: Selection,
  binCount: number,
  signal: AbortSignal | undefined,
): Promise<OverviewBin[]> {
  if (!index.schema.locus)
    throw new UsageError(`The index ${quote(index.head.definition.name)} has no locus to bin by.`)
  if (!Number.isInteger(binCount) || binCount < 1)
    throw new UsageError('The number of bins must be a whole number, 1 or more.')
  const contigs = await index.stored(index.head.contigs, signal)
  const binBases = Math.max(selectedBases(selection, contigs) / binCount, 1)
  // The coarse level is far smaller than the leaves, and is used unless it would blur what was asked for.
  const isCoarse = binBases >= OVERVIEW_BIN_BASES / 2 || !selection.targets[0]?.regions
  const tree = isCoarse ? await index.overviewTree(signal) : undefined
  const runs = await new TreeSearch(index, { signal }).findRuns(selection.targets, tree)

  const places = new Map(contigs.map(({ name }, place) => [normalizeContig(name), place]))
  const placeOfSpelling = new Map<string, number>()
  const bins = new Map<string, FoundRun & { place: number }>()
  for (const run of runs) {
    const place = placeOfSpelling.get(run.contig!) ?? places.get(normalizeContig(run.contig!))!
    placeOfSpelling.set(run.contig!, place)
    const key = `${place}:${Math.floor(run.start / binBases)}`
    const bin = bins.get(key)
    if (!bin) bins.set(key, { ...run, place })
    else {
      bin.start = Math.min(bin.start, run.start)
      bin.end = Math.max(bin.end, run.end)
      bin.records += run.records
      bin.summaries = joinSummaries(bin.summaries, run.summaries)
    }
  }
  return [...bins.values()]
    .sort((a, b) => a.place - b.place || a.start - b.start)
    .map(({ place, start, end, records, summaries }) => {
      return {
        contig: contigs[place]!.name,
        start,
        end,
        records,
        summaries: describeSummaries(index.summarized, summaries),
      }
    })
}

function selectedBases({ targets }: Selection, contigs: readonly Contig[]): number {
  const ends = new Map(contigs.map(({ name, greatestEnd }) => [normalizeContig(name), greatestEnd]))
  if (!targets[0]?.regions) return contigs.reduce((sum, { greatestEnd }) => sum + greatestEnd, 0)
  const regions = new Set(targets.flatMap(target => target.regions!))
  return [...regions].reduce(
    (sum, { contig, start, end }) =>
      sum + Math.max(Math.min(end, ends.get(normalizeContig(contig)) ?? 0) - start, 0),
    0,
  )
}

function describeSummaries(
  fields: readonly string[],
  summaries: readonly number[],
): Record<string, FieldBounds> {
  const entries = fields.flatMap((field, number): [string, FieldBounds][] => {
    const [least, greatest] = summaryBounds(summaries, number) ?? []
    if (least === undefined) return []
    return [
      [
        field,
        {
          least: valueOfLevel(least),
          greatest: valueOfLevel(greatest!),
          log10Least: least < 0 ? NaN : log10OfLevel(least),
        },
      ],
    ]
  })
  return Object.fromEntries(entries)
}
