import type { BioIndex } from '../../shared/query/bio-index.ts'
import type { Gene } from '../../shared/query/genes.ts'
import type { OverviewBin } from '../../shared/query/overview.ts'
import type { Locus } from '../../shared/schema/locus.ts'
import { escapeHtml } from './markup.ts'
import { NameSearch } from './name-search.ts'
import type { AssociationOptions, SearchOptions } from './options.ts'
import type { PlacedRecord } from './placed-record.ts'
import { significance } from './significance.ts'
import { openTrack, type Track } from './track.ts'

export type { AssociationOptions, SearchOptions, TrackOptions } from './options.ts'

/** igv.js reads three times what it shows. */
const VISIBLE_BASES = 3_000_000
const GENOME_BINS = 2000

/** For igv.js's `tracks` or `loadTrack`. Spread it to add or change igv.js's own settings. */
export interface IgvTrackConfig<Type extends string> {
  type: Type
  name: string
  /** The widest view that shows records, in bases. */
  visibilityWindow: number
}

/** 0-based and half-open. */
interface Span {
  chr: string
  start: number
  end: number
}

interface Feature extends Span {
  name?: string | undefined
  strand?: string | undefined
  exons?: Omit<Span, 'chr'>[] | undefined
  row?: number
  value?: number
  popupData(): { name: string; value: string }[]
}

/** Records as boxes. The track also lets igv.js's search box find genes and IDs. */
export async function annotationTrack(
  db: BioIndex,
  options: SearchOptions,
): Promise<IgvTrackConfig<'annotation'>> {
  const track = await openTrack(db, options)
  const names = new NameSearch(db, track, options.idIndex)
  const featureSource = {
    searchable: true,
    supportsWholeGenome: () => false,
    getFeatures: async (span: Span): Promise<Feature[]> =>
      stackInRows((await track.records(toLocus(span))).map(record => toFeature(span.chr, record))),
    async search(name: string): Promise<Span | undefined> {
      const place = await names.find(name)
      return place && toSpan(place.contig, place)
    },
  }
  const config = { type: 'annotation' as const, ...commonSettings(track), height: 100, featureSource }
  return config
}

/** The root's gene table, with exons. */
export function geneTrack(db: BioIndex): IgvTrackConfig<'annotation'> {
  const toGene = (chr: string, { exons, keys: _keys, ...gene }: Gene): Feature => ({
    ...toSpan(chr, { ...gene, contig: chr }),
    name: gene.name,
    strand: gene.strand,
    exons: exons?.map(([start, end]) => ({ start: start - 1, end: end - 1 })),
    popupData: () =>
      toPopup([
        ['name', gene.name],
        ['type', gene.type],
      ]),
  })
  const featureSource = {
    supportsWholeGenome: () => false,
    async getFeatures(span: Span): Promise<Feature[]> {
      const genes = (await db.genes(toLocus(span))).sort((a, b) => a.start - b.start)
      return stackInRows(genes.map(gene => toGene(span.chr, gene)))
    },
  }
  const config = {
    type: 'annotation' as const,
    name: 'Genes',
    visibilityWindow: VISIBLE_BASES,
    height: 100,
    featureSource,
  }
  return config
}

/** Records as points at -log10 p. The whole-genome view needs a summary of that field. */
export async function gwasTrack(db: BioIndex, options: AssociationOptions): Promise<IgvTrackConfig<'gwas'>> {
  const track = await openTrack(db, options)
  const negLog10P = significance(options)

  async function readGenome(): Promise<Feature[]> {
    // Summaries know nothing of a filter, and would show records that it hides.
    if (options.where || !track.info.summary.includes(negLog10P.field)) return []
    const bins = await db.overview(options.index, [...track.keys, '*'], { bins: GENOME_BINS })
    return bins.flatMap(bin => binPoint(bin, negLog10P.ofBin(bin)))
  }
  const reader = {
    sequenceNames: new Set(track.contigs),
    async readFeatures(chr: string, start: number, end: number): Promise<Feature[]> {
      if (chr.toLowerCase() === 'all') return readGenome()
      const records = await track.records(toLocus({ chr, start, end }))
      return records.flatMap(record => toPoint(toFeature(chr, record), negLog10P.ofRecord(record)))
    },
  }
  // igv.js draws the whole genome only from a source that it cannot query, and asks such a source
  // a second time only if its cache is off.
  const reading = { reader, queryable: false, disableCache: true, expandQuery: false, searchable: false }
  const config = { type: 'gwas' as const, ...commonSettings(track), height: 200, ...reading }
  return config
}

function commonSettings({ info, keys }: Track): { name: string; visibilityWindow: number } {
  return { name: escapeHtml([info.name, ...keys].join(' ')), visibilityWindow: VISIBLE_BASES }
}

function toLocus({ chr, start, end }: Span): Locus {
  return { contig: chr, start: start + 1, end: end + 1 }
}

function toSpan(chr: string, { start, end }: Locus): Span {
  return { chr, start: start - 1, end: end - 1 }
}

function toFeature(chr: string, record: PlacedRecord): Feature {
  const strand = record.read.texts('strand')
  return {
    ...toSpan(chr, record),
    name: record.label,
    strand: strand === '+' || strand === '-' ? strand : undefined,
    popupData: () => toPopup([...record.cells()]),
  }
}

function binPoint(bin: OverviewBin, negLog10P: number | undefined): Feature[] {
  const middle = Math.floor((bin.start + bin.end - 1) / 2)
  const feature: Feature = {
    ...toSpan(bin.contig, { ...bin, start: middle, end: middle + 1 }),
    popupData: () =>
      toPopup([
        ['region', `${bin.contig}:${bin.start}-${bin.end - 1}`],
        ['records', String(bin.records)],
        ['greatest -log10 p', negLog10P?.toFixed(1) ?? ''],
      ]),
  }
  return toPoint(feature, negLog10P)
}

/** igv.js takes the p-value itself, and does not draw 0. */
function toPoint(feature: Feature, negLog10P: number | undefined): Feature[] {
  return negLog10P === undefined ? [] : [{ ...feature, value: Math.max(10 ** -negLog10P, Number.MIN_VALUE) }]
}

function toPopup(cells: [string, string][]): ReturnType<Feature['popupData']> {
  return cells.map(([name, value]) => ({ name: escapeHtml(name) || ' ', value: escapeHtml(value) }))
}

/** igv.js leaves this to a feature source. The features come in order of start. */
function stackInRows(features: Feature[]): Feature[] {
  const rowEnds: number[] = []
  for (const feature of features) {
    const freeRow = rowEnds.findIndex(end => end <= feature.start)
    feature.row = freeRow < 0 ? rowEnds.length : freeRow
    rowEnds[feature.row] = feature.end
  }
  return features
}
