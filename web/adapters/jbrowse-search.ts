import { normalizeContig } from '../../shared/schema/locus.ts'
import { connect, SEARCH_SLOTS } from './jbrowse-config.ts'
import type { AdapterClass, PluginManager } from './jbrowse-host.ts'
import { breakTags } from './markup.ts'
import { NameSearch } from './name-search.ts'

export function searchAdapter(host: PluginManager): AdapterClass {
  const { BaseAdapter } = host.jbrequire('@jbrowse/core/data_adapters/BaseAdapter')

  return class extends BaseAdapter {
    async searchIndex({
      queryString,
      searchType,
    }: {
      queryString: string
      searchType?: string
    }): Promise<object[]> {
      const text = queryString.trim()
      if (text === '') return []
      const { db, track, settings } = await connect(this, SEARCH_SLOTS)
      const names = new NameSearch(db, track, settings.idIndex)
      const places = searchType === 'exact' ? [await names.find(text)] : await names.complete(text)
      const refNames = (settings.assemblyNames ?? []).flatMap(
        name => host.rootModel?.session?.assemblyManager.get(name)?.allRefNames ?? [],
      )
      return places
        .filter(place => place !== undefined)
        .map(({ name, contig, start, end }) => {
          const refName = refNames.find(known => normalizeContig(known) === normalizeContig(contig)) ?? contig
          return searchResult(breakTags(name), `${refName}:${start}..${Math.max(end - 1, start)}`)
        })
    }
  }
}

/** JBrowse does not hand plugins its BaseResult class, so this has the same methods. */
function searchResult(label: string, locString: string): object {
  let score = 1
  return {
    label,
    locString,
    getLabel: () => label,
    getDisplayString: () => label,
    getId: () => `${label}-${locString}`,
    hasLocation: () => true,
    getLocation: () => locString,
    getTrackId: () => undefined,
    getRenderingComponent: () => undefined,
    getComboResults: () => [],
    getScore: () => score,
    updateScore: (newScore: number) => (score = newScore),
  }
}
