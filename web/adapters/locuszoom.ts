import type { BioIndex } from '../../shared/query/bio-index.ts'
import type { Locus } from '../../shared/schema/locus.ts'
import { breakTags } from './markup.ts'
import { countOccurrences } from './occurrences.ts'
import type { AssociationOptions } from './options.ts'
import { plainFields } from './plain-fields.ts'
import { significance } from './significance.ts'
import { openTrack } from './track.ts'

export type { AssociationOptions, TrackOptions } from './options.ts'

/** 1-based, with both ends included. */
interface View {
  chr: string | number
  start: number
  end: number
  /** The namespace under which the layer knows the source. */
  _provider_name?: string
}

/** For `add` of LocusZoom's `DataSources`. */
export interface LocusZoomSource {
  getData(view: View): Promise<Record<string, unknown>[]>
}

/** Rows for an association layer: each record's fields, and those that the stock layouts read. */
export async function associationSource(db: BioIndex, options: AssociationOptions): Promise<LocusZoomSource> {
  const track = await openTrack(db, options)
  const negLog10P = significance(options)
  return {
    async getData(view) {
      const unique = uniqueNames()
      return (await track.records(toLocus(view))).flatMap(record => {
        const log_pvalue = negLog10P.ofRecord(record)
        if (log_pvalue === undefined) return []
        const fields = plainFields(record)
        const row = {
          ref_allele: fields.reference ?? fields.ref ?? null,
          se: fields.stdErr ?? null,
          ...fields,
          variant: unique(record.label ?? `${view.chr}:${record.start}`),
          position: record.start,
          log_pvalue,
        }
        const namespace = view._provider_name ?? 'assoc'
        return [
          Object.fromEntries(Object.entries(row).map(([name, value]) => [`${namespace}:${name}`, value])),
        ]
      })
    },
  }
}

/** Rows for a genes layer, from the root's gene table. A gene has one transcript, with all its exons. */
export function geneSource(db: BioIndex): LocusZoomSource {
  return {
    async getData(view) {
      const unique = uniqueNames()
      return (await db.genes(toLocus(view))).map(({ name, start, end, strand, type, exons = [] }) => {
        // LocusZoom takes what follows a dot for a version.
        const id = unique(name.replaceAll('.', '_'))
        const span = { chrom: view.chr, start, end: end - 1, strand }
        const boxes = exons.map(([from, to], i) => ({
          ...span,
          exon_id: `${id}_${i}`,
          start: from,
          end: to - 1,
        }))
        const transcripts = [{ ...span, transcript_id: id, exons: boxes }]
        return { ...span, gene_id: id, gene_name: breakTags(name), gene_type: breakTags(type), transcripts }
      })
    },
  }
}

function toLocus({ chr, start, end }: View): Locus {
  return { contig: String(chr), start, end: end + 1 }
}

/** LocusZoom draws one element for each name, and compares names by their word characters. */
function uniqueNames(): (name: string) => string {
  const occurrence = countOccurrences()
  return name => {
    const count = occurrence(name.replace(/\W/g, ''))
    return breakTags(count === 1 ? name : `${name} (no. ${count})`)
  }
}
