import type { IndexInfo } from '../../shared/format/catalog.ts'
import type { Engine } from '../../shared/query/engine.ts'

// All that the page and graphql.js know of each other.

export interface ConsoleAnswer {
  summary: string
  /** Indented JSON. */
  text: string
  warnings: string[]
}

/** Each throws an error whose message is for the user. */
export interface ConsoleApi {
  example(engine: Engine, info: IndexInfo, args: readonly string[], signal: AbortSignal): Promise<string>
  run(engine: Engine, query: string, signal: AbortSignal): Promise<ConsoleAnswer>
  schema(engine: Engine, signal: AbortSignal): Promise<string>
}

declare global {
  var staticBioindexGraphql: ConsoleApi | undefined
}
