/** One argument of a query: a key, a region or a gene. A number stands for its digits. */
export type Argument = string | number | bigint | boolean

/** An argument, or a list of which any will do. A record that several match is given once. */
export type Arguments = readonly (Argument | readonly Argument[])[]

export interface CallOptions {
  /** Cancels the call, which then throws the signal's reason. */
  signal?: AbortSignal | undefined
}

/** How far a query has come through the data that it has to look at. */
export interface QueryProgress {
  bytesRead: number
  bytesTotal: number
}

export interface AllOptions extends CallOptions {
  /** Stop after this many records. */
  limit?: number | undefined
  onProgress?: ((progress: QueryProgress) => void) | undefined
}

export interface CountOptions extends CallOptions {
  /** Comparisons joined by `and`, such as `pValue<5e-8 and beta>0`. */
  where?: string | undefined
  /** Only these files, each by its path from the root or by the end of that, such as its name. */
  files?: readonly string[] | undefined
}

export interface QueryOptions extends AllOptions, CountOptions {
  /** Give only this many records, those with the least value of the field `by`, in that order. */
  top?: number | undefined
  by?: string | undefined
  /** With `top`, take the greatest values. */
  descending?: boolean | undefined
  /** Add the path of each record's file to it, as the field `@path`. */
  withPath?: boolean | undefined
}

export interface SearchOptions extends CallOptions {
  /** Stop after this many records. */
  limit?: number | undefined
  /** Add the path of each record's file to it, as the field `@path`. */
  withPath?: boolean | undefined
}

export interface OverviewOptions extends CallOptions {
  /** About how many bins to cut the region or the genome into; 1,000 by default. Empty ones are left out. */
  bins?: number | undefined
}

export interface MatchOptions extends CallOptions {
  /** Stop after this many keys. */
  limit?: number | undefined
  /** Which index of that name to use; by default, the lowest arity that fits the arguments. */
  arity?: number | undefined
}

export interface KeysOptions extends CallOptions {
  /** The keys to list, by field name. They come in the schema's order, and unknown names are ignored. */
  columns?: readonly string[] | undefined
}
