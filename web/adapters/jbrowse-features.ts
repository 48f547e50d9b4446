import { normalizeContig } from '../../shared/schema/locus.ts'
import { connect, FEATURE_SLOTS } from './jbrowse-config.ts'
import type { AdapterClass, PluginManager } from './jbrowse-host.ts'
import { breakTags } from './markup.ts'
import { countOccurrences } from './occurrences.ts'
import type { PlacedRecord } from './placed-record.ts'
import { plainFields } from './plain-fields.ts'
import { significance } from './significance.ts'

/** 0-based and half-open. */
export interface Region {
  refName: string
  start: number
  end: number
}

export function featureAdapter(host: PluginManager): AdapterClass {
  const { BaseFeatureDataAdapter } = host.jbrequire('@jbrowse/core/data_adapters/BaseAdapter')
  const { SimpleFeature } = host.jbrequire('@jbrowse/core/util')
  const { ObservableCreate } = host.jbrequire('@jbrowse/core/util/rxjs')

  return class extends BaseFeatureDataAdapter {
    async getRefNames(): Promise<string[]> {
      const { track } = await connect(this, FEATURE_SLOTS)
      return [...new Set(track.contigs.flatMap(spellingsOf))]
    }

    getFeatures({ refName, start, end }: Region): object {
      return ObservableCreate(async observer => {
        const { track, settings } = await connect(this, FEATURE_SLOTS)
        const negLog10P = significance(settings)
        const occurrence = countOccurrences()
        for (const record of await track.records({ contig: refName, start: start + 1, end: end + 1 })) {
          // Records of one span always come together and in one order, so each has the same ID in every block.
          const span = `${refName}:${record.start}-${record.end}`
          const data = featureData(refName, record, negLog10P.ofRecord(record))
          observer.next(new SimpleFeature({ id: `${this.id}-${span}-${occurrence(span)}`, data }))
        }
        observer.complete()
      })
    }
  }
}

/** JBrowse asks only for the names that an adapter lists, and an assembly need have no aliases. */
export function spellingsOf(contig: string): string[] {
  const bare = contig.replace(/^chr(?=.)/i, '')
  return [
    contig,
    ...(normalizeContig(contig) === 'mt' ? ['M', 'MT'] : [bare]).flatMap(name => [name, `chr${name}`]),
  ]
}

function featureData(refName: string, record: PlacedRecord, negLog10P: number | undefined): object {
  // JBrowse would take these for a feature's structure.
  const { subfeatures: _children, parentId: _parent, uniqueId: _id, ...fields } = plainFields(record)
  const strand = String(fields.strand)
  return {
    ...fields,
    ...(negLog10P !== undefined && { score: negLog10P }),
    name: record.label && breakTags(record.label),
    strand: ['+', '1'].includes(strand) ? 1 : ['-', '-1'].includes(strand) ? -1 : undefined,
    refName,
    start: record.start - 1,
    end: record.end - 1,
  }
}
