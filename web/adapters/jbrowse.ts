import { FEATURE_SLOTS, GENE_SLOTS, SEARCH_SLOTS } from './jbrowse-config.ts'
import { featureAdapter } from './jbrowse-features.ts'
import { geneAdapter } from './jbrowse-genes.ts'
import type { PluginManager } from './jbrowse-host.ts'
import { searchAdapter } from './jbrowse-search.ts'

const FEATURES = 'StaticBioIndexAdapter'
const GENES = 'StaticBioIndexGeneAdapter'
const SEARCH = 'StaticBioIndexTextSearchAdapter'

/** Adds adapter types for records, genes and searches to JBrowse 2. */
export default class StaticBioIndexPlugin {
  name = 'StaticBioIndexPlugin'

  install(pluginManager: object): void {
    const host = pluginManager as PluginManager
    const { ConfigurationSchema } = host.jbrequire('@jbrowse/core/configuration')
    const { AdapterType, TextSearchAdapterType } = host.jbrequire('@jbrowse/core/pluggableElementTypes')
    host.addAdapterType(() => {
      const configSchema = ConfigurationSchema(FEATURES, FEATURE_SLOTS, { explicitlyTyped: true })
      return new AdapterType({ name: FEATURES, configSchema, AdapterClass: featureAdapter(host) })
    })
    host.addAdapterType(() => {
      const configSchema = ConfigurationSchema(GENES, GENE_SLOTS, { explicitlyTyped: true })
      return new AdapterType({ name: GENES, configSchema, AdapterClass: geneAdapter(host) })
    })
    host.addTextSearchAdapterType(() => {
      const options = { explicitlyTyped: true, explicitIdentifier: 'textSearchAdapterId' }
      const configSchema = ConfigurationSchema(SEARCH, SEARCH_SLOTS, options)
      return new TextSearchAdapterType({ name: SEARCH, configSchema, AdapterClass: searchAdapter(host) })
    })
  }

  /** JBrowse calls this on every plugin. */
  configure(): void {}
}
