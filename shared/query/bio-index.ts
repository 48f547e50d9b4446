import { UsageError } from '../errors.ts'
import type { IndexInfo } from '../format/catalog.ts'
import type { Contig } from '../format/head.ts'
import type { Locus } from '../schema/locus.ts'
import type { HttpOptions } from '../sources/http.ts'
import type { PickedFiles } from '../sources/picked-files.ts'
import type { FileCount } from './answers.ts'
import type { Engine } from './engine.ts'
import type { Gene } from './genes.ts'
import type {
  AllOptions,
  Argument,
  Arguments,
  CallOptions,
  CountOptions,
  KeysOptions,
  MatchOptions,
  OverviewOptions,
  QueryOptions,
  SearchOptions,
} from './options.ts'
import type { OverviewBin } from './overview.ts'
import type { Choices } from './resolve.ts'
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
  query(name: string, args: Arguments, options?: QueryOptions): Results
  /** Every record of the index's files, indexed or not. */
  all(name: string, options?: AllOptions): Results
  /** The records in whose `--text` fields each of these words starts a word, ignoring case and accents. */
  search(name: string, words: string | readonly Argument[], options?: SearchOptions): Results
  /** Exactly how many records `query` gives or, with no arguments, `all`. */
  count(name: string, args?: Arguments, options?: CountOptions): Promise<number>
  /** The keys that start with the last argument, given the earlier ones whole. `*` means all. */
  match(name: string, args: readonly Argument[], options?: MatchOptions): Promise<string[]>
  /** Every distinct combination of keys. */
  keys(name: string, arity: number, options?: KeysOptions): Promise<string[][]>
  indexes(options?: CallOptions): Promise<IndexInfo[]>
  /** Each file that has records which `query` gives, with exactly how many. */
  files(name: string, args: Arguments, options?: CountOptions): Promise<FileCount[]>
  /** The records on the lines from `first` to `last` of one of an index's files, counted from 1 as an editor does. */
  atLines(name: string, file: string, first: number, last?: number, options?: CallOptions): Results
  /** Record counts and summary bounds along a region or, for `*`, the genome. It reads no data. */
  overview(name: string, args: Arguments, options?: OverviewOptions): Promise<OverviewBin[]>
  /** The contigs of an index, in natural order. */
  contigs(name: string, arity: number, options?: CallOptions): Promise<Contig[]>
  /** The region that a locus argument, such as a gene, stands for. A whole contig is `[-1, Infinity)`. */
  locate(name: string, arity: number, text: string, options?: CallOptions): Promise<Locus>
  /** The genes that overlap a region; none if the root has no gene table. */
  genes(region: Locus, options?: CallOptions): Promise<Gene[]>
  /** The gene names and aliases that start with a prefix. */
  matchGenes(prefix: string, options?: Omit<MatchOptions, 'arity'>): Promise<string[]>
}

export function toBioIndex(engine: Engine): BioIndex {
  return {
    query: (name, args, options) =>
      toResults(() => engine.query(name, toChoices(args), options), options?.signal),
    all: (name, options) => toResults(() => engine.all(name, options), options?.signal),
    search: (name, words, options) =>
      toResults(() => engine.search(name, toTexts([words].flat()), options), options?.signal),
    count: async (name, args = [], options) => engine.count(name, toChoices(args), options),
    match: async (name, args, options) => collect(engine.match(name, toTexts(args), options), keys => keys),
    keys: async (name, arity, options) => collect(engine.keys(name, arity, options), tuples => tuples),
    indexes: async options => structuredClone((await engine.directory.catalog(options?.signal)).indexes),
    files: async (name, args, options) => engine.files(name, toChoices(args), options),
    atLines: (name, file, first, last = first, options) =>
      toResults(() => engine.atLines(name, file, first, last, options), options?.signal),
    overview: async (name, args, options) => engine.overview(name, toChoices(args), options),
    contigs: async (name, arity, options) => structuredClone(await engine.contigs(name, arity, options)),
    locate: (name, arity, text, options) => engine.locate(name, arity, text, options),
    genes: (region, options) => engine.genes(region, options),
    matchGenes: (prefix, options) => engine.matchGenes(prefix, options),
  }
}

function toChoices(args: Arguments): Choices {
  if (!Array.isArray(args)) return toTexts(args)
  return args.map((arg: unknown) => (Array.isArray(arg) ? toTexts(arg) : toTexts([arg])[0]!))
}

function toTexts(args: readonly unknown[]): string[] {
  const isArgument = (arg: unknown): boolean => ['string', 'number', 'bigint', 'boolean'].includes(typeof arg)
  if (Array.isArray(args) && args.every(isArgument)) return args.map(String)
  throw new UsageError(
    "A query's arguments must be an array of strings or numbers, such as ['T2D', 'TCF7L2'].",
  )
}
