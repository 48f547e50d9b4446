// What the package exports beside `open`, in browsers and in Node alike. All of it is kept for good.

export { BioIndexError, FormatError, InputError, SourceError, StaleIndexError, UsageError } from './errors.ts'
export type { IndexInfo } from './format/catalog.ts'
export type { BioIndex, OpenOptions, Root } from './query/bio-index.ts'
export type {
  AllOptions,
  Argument,
  Arguments,
  CallOptions,
  CountOptions,
  OverviewOptions,
  KeysOptions,
  MatchOptions,
  QueryOptions,
  QueryProgress,
  SearchOptions,
} from './query/options.ts'
export type { Contig } from './format/head.ts'
export type { FileCount } from './query/answers.ts'
export type { Gene } from './query/genes.ts'
export type { FieldBounds, OverviewBin } from './query/overview.ts'
export type { Locus } from './schema/locus.ts'
export type { TrixOptions } from './search/trix-file.ts'
export type { Results } from './query/results.ts'
export type { DataRecord } from './records/record-format.ts'
