/** The sizes that shape an index. Tests shrink them to get deep trees from little data. */
export interface Tuning {
  /** A run is cut before it passes this. */
  runBytes: number
  /** A tree page is cut at this size, before compression. */
  pageBytes: number
  filesPerPage: number
  /** A JSON table up to this size stays inside its parent. */
  inlineBytes: number
  /** About how much of a .ix lies between two entries of its .ixx. */
  prefixBinBytes: number
  /** A merge task leaves prefix lines up to this size for the last step to join with its neighbours'. */
  smallPrefixBytes: number
  /** The stored bytes that one scan task reads. */
  taskBytes: number
  /** How much text the scanner takes at a time: enough to hide the cost of a read, and still in the cache. */
  chunkBytes: number
  /** A scan sorts its runs and writes them out when they take this much memory. */
  spillBytes: number
  /** The least number of sorted pages that one merge task takes in. */
  mergePages: number
}

export const DEFAULT_TUNING: Tuning = {
  runBytes: 16 * 1024,
  pageBytes: 16 * 1024,
  filesPerPage: 512,
  inlineBytes: 4096,
  prefixBinBytes: 24 * 1024,
  smallPrefixBytes: 256 * 1024,
  taskBytes: 64 * 1024 * 1024,
  chunkBytes: 1024 * 1024,
  spillBytes: 48 * 1024 * 1024,
  mergePages: 512,
}
