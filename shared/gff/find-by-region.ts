import { mapLimited } from '../concurrency.ts'
import { UsageError } from '../errors.ts'
import { READS_IN_FLIGHT } from '../query/connection.ts'
import type { IndexReader } from '../query/index-reader.ts'
import { WHOLE_GENOME } from '../query/resolve.ts'
import { collect } from '../query/results.ts'
import { isHumanChromosome, type Locus, normalizeContig, overlaps } from '../schema/locus.ts'
import { splitRegion, tidyRegionText, wholeContig } from '../schema/region.ts'
import { listNames, quote } from '../wording.ts'
import type { Feature } from './feature.ts'
import { featuresNamed, findByName } from './find-by-name.ts'
import type { Model } from './link.ts'
import type { Sequence, SpanPage, SpanRow } from './model-index.ts'
import { readGroups } from './read-groups.ts'

/** Half-open, with a normalised contig and that sequence's number. */
interface Place extends Locus {
  sequence: number
}

/** Yields the models that have a feature in the region, and of the type if one is given. */
export async function* findByRegion(
  index: IndexReader,
  text: string,
  type: string | undefined,
  signal: AbortSignal,
): AsyncGenerator<Model> {
  const { spans, sequences, groups: groupPages } = index.head.models!
  const [pages, known] = await Promise.all([
    index.stored(spans, signal),
    index.stored(sequences, signal),
    index.stored(groupPages, signal),
  ])
  const places =
    text.trim() === WHOLE_GENOME ? undefined : await placesOf(index, tidyRegionText(text), known, signal)
  const anywhere = (test: (place: Place) => boolean): boolean => places?.some(test) ?? true
  const hasType = (types: readonly unknown[]): boolean => type === undefined || types.includes(type)
  const isNear = (row: SpanRow): boolean =>
    hasType(row) && anywhere(place => place.sequence === row[0] && overlaps(row[1], row[2] + 1, place))
  const isHit = ({ type: own, seqid, start, end }: Feature): boolean =>
    hasType([own]) &&
    anywhere(place => overlaps(start, end + 1, place) && place.contig === normalizeContig(seqid))

  const wanted = pages.filter(page => hasType(page.types) && anywhere(place => reaches(page, place)))
  const groups = await mapLimited(wanted, READS_IN_FLIGHT, async ({ page }) =>
    (await index.stored(page, signal)).filter(isNear).map(row => row[3]),
  )
  yield* readGroups(index, groups.flat(), model => model.some(isHit), signal)
}

function reaches({ first, last }: SpanPage, { sequence, start, end }: Place): boolean {
  return (
    (sequence > first[0] || (sequence === first[0] && first[1] < end)) &&
    (sequence < last[0] || (sequence === last[0] && last[1] >= start))
  )
}

/** Text that is no region is tried as the name of a feature. */
async function placesOf(
  index: IndexReader,
  text: string,
  sequences: readonly Sequence[],
  signal: AbortSignal,
): Promise<Place[]> {
  const normal = sequences.map(({ name }) => normalizeContig(name))
  const inTurns = (locus: Locus, turns: number[]): Place[] => {
    const contig = normalizeContig(locus.contig)
    const sequence = normal.indexOf(contig)
    // A feature that crosses the origin is written with an end past the length of its sequence.
    const shifts = new Set(turns.map(turn => turn * (sequences[sequence]?.circularBases ?? 0)))
    return Array.from(shifts, by => ({ contig, sequence, start: locus.start + by, end: locus.end + by }))
  }
  // The whole text goes first, since a sequence's own name may hold colons.
  const region = normal.includes(normalizeContig(text)) ? undefined : splitRegion(text)
  const contig = normalizeContig(region?.contig ?? text)
  if (normal.includes(contig) || isHumanChromosome(contig))
    return inTurns(region?.toLocus(1) ?? wholeContig(text), [0, 1])

  const named = featuresNamed(await collect(findByName(index, [text], signal), model => model), text)
  if (named.length > 0)
    return named.flatMap(({ seqid, start, end }) =>
      inTurns({ contig: seqid, start, end: end + 1 }, [-1, 0, 1]),
    )
  const names = listNames(sequences.map(({ name }) => name))
  throw new UsageError(
    `${quote(text)} is neither a region nor a feature of this annotation. Its sequences are: ${names}.`,
  )
}
