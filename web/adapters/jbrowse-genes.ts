import { Engine } from '../../shared/query/engine.ts'
import type { Gene } from '../../shared/query/genes.ts'
import { fromHumanAccession } from '../../shared/schema/locus.ts'
import { webSource } from '../../shared/sources/web-source.ts'
import { clientOf } from './jbrowse-config.ts'
import { type Region, spellingsOf } from './jbrowse-features.ts'
import type { AdapterClass, PluginManager } from './jbrowse-host.ts'
import { breakTags } from './markup.ts'
import { countOccurrences } from './occurrences.ts'

/** The root's gene table. Each gene is one transcript with all its exons. */
export function geneAdapter(host: PluginManager): AdapterClass {
  const { BaseFeatureDataAdapter } = host.jbrequire('@jbrowse/core/data_adapters/BaseAdapter')
  const { SimpleFeature } = host.jbrequire('@jbrowse/core/util')
  const { ObservableCreate } = host.jbrequire('@jbrowse/core/util/rxjs')

  return class extends BaseFeatureDataAdapter {
    async getRefNames(): Promise<string[]> {
      // The public client does not list the gene table's contigs.
      const { directory } = new Engine(webSource(String(this.getConf('root')), {}))
      const contigs = await (await directory.genes(undefined, 'regions'))?.contigNames(undefined)
      const names = [...(contigs?.values() ?? [])].flatMap(name => [name, fromHumanAccession(name)])
      return [...new Set(names.flatMap(spellingsOf))]
    }

    getFeatures({ refName, start, end }: Region): object {
      return ObservableCreate(async observer => {
        const db = await clientOf(String(this.getConf('root')))
        const occurrence = countOccurrences()
        for (const gene of await db.genes({ contig: refName, start: start + 1, end: end + 1 })) {
          const span = `${refName}:${gene.start}-${gene.end}`
          const id = `${this.id}-${span}-${occurrence(span)}`
          observer.next(new SimpleFeature({ id, data: geneData(id, refName, gene) }))
        }
        observer.complete()
      })
    }
  }
}

function geneData(id: string, refName: string, { name, type, start, end, strand, exons }: Gene): object {
  const place = { refName, strand: strand === '+' ? 1 : strand === '-' ? -1 : undefined }
  const subfeatures = exons?.map(([from, to], i) => ({
    ...place,
    uniqueId: `${id}-${i}`,
    type: 'exon',
    start: from - 1,
    end: to - 1,
  }))
  // JBrowse would draw the children of a gene as transcripts, each in a row of its own.
  const kind = subfeatures ? { type: 'transcript', subfeatures } : { type: breakTags(type) }
  return { ...place, ...kind, name: breakTags(name), start: start - 1, end: end - 1 }
}
