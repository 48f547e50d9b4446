import { UsageError } from '../errors.ts'
import type { IndexInfo } from '../format/catalog.ts'
import type { HttpOptions } from '../sources/http.ts'
import type { PickedFiles } from '../sources/picked-files.ts'
import type { Engine } from './engine.ts'
import type { Argument, CallOptions, KeysOptions, MatchOptions, QueryOptions } from './options.ts'
import { collect, type Results, toResults } from './results.ts'

/** An http(s) URL, files that a user picked or, in Node, a folder or `s3://bucket/path`. */
export type Root = string | URL | PickedFiles

export interface OpenOptions extends HttpOptions {
  /** The most that the client keeps of what it has read; 64 MiB by default. */
  cacheBytes?: number | undefined
}

/** The indexes of one root. An index is chosen by its name and by how many arguments a call gives. */
export interface BioIndex {
  /** The records that have these keys and, where the last argument is a locus, overlap it. */
  query(name: string, args: readonly Argument[], options?: QueryOptions): Results
  /** Every record of the index's files, indexed or not. */
  all(name: string, options?: QueryOptions): Results
  /** Exactly how many records `query` gives or, with no arguments, `all`. */
  count(name: string, args?: readonly Argument[], options?: CallOptions): Promise<number>
  /** The keys that start with the last argument, given the earlier ones whole. `*` means all. */
  match(name: string, args: readonly Argument[], options?: MatchOptions): Promise<string[]>
  /** Every distinct combination of keys. */
  keys(name: string, arity: number, options?: KeysOptions): Promise<string[][]>
  indexes(options?: CallOptions): Promise<IndexInfo[]>
}

export function toBioIndex(engine: Engine): BioIndex {
  return {
    query: (name, args, options) =>
      toResults(() => engine.query(name, toTexts(args), options), options?.signal),
    all: (name, options) => toResults(() => engine.all(name, options), options?.signal),
    count: async (name, args = [], options) => engine.count(name, toTexts(args), options),
    match: async (name, args, options) => collect(engine.match(name, toTexts(args), options), keys => keys),
    keys: async (name, arity, options) => collect(engine.keys(name, arity, options), tuples => tuples),
    indexes: async options => structuredClone((await engine.directory.catalog(options?.signal)).indexes),
  }
}

function toTexts(args: readonly Argument[]): string[] {
  const isArgument = (arg: unknown): boolean => ['string', 'number', 'bigint', 'boolean'].includes(typeof arg)
  if (Array.isArray(args) && args.every(isArgument)) return args.map(String)
  throw new UsageError(
    "A query's arguments must be an array of strings or numbers, such as ['T2D', 'TCF7L2'].",
  )
}
