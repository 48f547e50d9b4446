/** One argument of a query: a key, a region or a gene. A number stands for its digits. */
export type Argument = string | number | bigint | boolean

export interface CallOptions {
  /** Cancels the call, which then throws the signal's reason. */
  signal?: AbortSignal | undefined
}

/** How far a query has come through the data that it has to look at. */
export interface QueryProgress {
  bytesRead: number
  bytesTotal: number
}

export interface QueryOptions extends CallOptions {
  /** Stop after this many records. */
  limit?: number | undefined
  onProgress?: ((progress: QueryProgress) => void) | undefined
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
