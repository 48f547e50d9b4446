// The little of JBrowse 2 that the plugin uses. JBrowse hands it over at run time, through `jbrequire`.

export type AdapterClass = new (
  config: object,
  getSubAdapter?: unknown,
  pluginManager?: unknown,
) => { id: string; getConf(slot: string): unknown }

export type Slots = Record<string, { type: string; defaultValue: unknown; description: string }>

type ElementType = new (parts: { name: string; configSchema: object; AdapterClass: AdapterClass }) => object

interface Observer {
  next(feature: object): void
  complete(): void
}

interface Modules {
  '@jbrowse/core/configuration': {
    ConfigurationSchema: (name: string, slots: Slots, options: object) => object
  }
  '@jbrowse/core/data_adapters/BaseAdapter': {
    BaseAdapter: AdapterClass
    BaseFeatureDataAdapter: AdapterClass
  }
  '@jbrowse/core/pluggableElementTypes': { AdapterType: ElementType; TextSearchAdapterType: ElementType }
  '@jbrowse/core/util': { SimpleFeature: new (parts: { id: string; data: object }) => object }
  '@jbrowse/core/util/rxjs': { ObservableCreate: (produce: (observer: Observer) => Promise<void>) => object }
}

export interface PluginManager {
  jbrequire<Name extends keyof Modules>(name: Name): Modules[Name]
  addAdapterType(create: () => object): unknown
  addTextSearchAdapterType(create: () => object): unknown
  rootModel?: { session?: { assemblyManager: { get(name: string): { allRefNames?: string[] } | undefined } } }
}
