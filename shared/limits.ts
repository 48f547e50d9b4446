// Input past these is refused. Each lies far above real data; docs/input.md states them to users.

export const MAX_LINE_BYTES = 32 * 1024 * 1024
export const MAX_NESTING_DEPTH = 512
export const MAX_KEY_BYTES = 16 * 1024
/** Arrays and alternatives multiply: one record may be indexed under this many combinations of keys. */
export const MAX_KEYS_PER_RECORD = 100_000
/** Schema fields of all the indexes that share one pass over the data. */
export const MAX_SCANNED_FIELDS = 384
export const MAX_SCHEMA_FIELDS = 32
/** Keeps a head's escaped file name within the 255 bytes that file systems allow. */
export const MAX_NAME_BYTES = 72
export const MAX_SUMMARY_FIELDS = 16
/** Lists among a query's arguments multiply. */
export const MAX_QUERY_COMBINATIONS = 100_000
/** Field names beyond these are left out of the head's list; records are unaffected. */
export const MAX_LISTED_FIELDS = 1000

export const MAX_TEXT_FIELDS = 32
