import type { ByteRange } from '../sources/source.ts'

/** Reading this much that is not wanted is cheaper than another request. */
const MAX_GAP_BYTES = 16 * 1024
/** Small enough that records stream and several reads run at once. */
export const MAX_READ_BYTES = 1024 * 1024

export interface Wanted extends ByteRange {
  /** Ranges are merged only within one file. */
  file: number
}

export interface PlannedRead<Item> extends Wanted {
  items: Item[]
}

/** Merges ranges that lie near each other, keeping their order. */
export function planReads<Item>(
  items: Iterable<Item>,
  rangeOf: (item: Item) => Wanted,
  maxGapBytes = MAX_GAP_BYTES,
): PlannedRead<Item>[] {
  const reads: PlannedRead<Item>[] = []
  for (const item of items) {
    const { file, offset, length } = rangeOf(item)
    const open = reads.at(-1)
    const isNear =
      open?.file === file && offset >= open.offset && offset <= open.offset + open.length + maxGapBytes
    if (isNear && offset + length - open.offset <= Math.max(MAX_READ_BYTES, open.length)) {
      open.length = Math.max(open.length, offset + length - open.offset)
      open.items.push(item)
    } else reads.push({ file, offset, length, items: [item] })
  }
  return reads
}
