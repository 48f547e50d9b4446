import type { RunTable } from '../format/run-table.ts'

/** Below this, insertion beats a pass over 256 buckets. */
const SMALL_GROUP = 24

/** The table's rows in the tree's order: by sort key, then start, file and offset. */
export function sortRuns(table: RunTable): Uint32Array {
  const order = new Uint32Array(table.length)
  for (let row = 0; row < order.length; row++) order[row] = row
  const { keyAt, keyBytes, start, file, offset } = table
  const text = table.text.bytes

  const compareTies = (a: number, b: number): number =>
    start[a]! - start[b]! || file[a]! - file[b]! || offset[a]! - offset[b]!

  // No sort key is the start of another, so two that agree to the end of one are equal.
  const compare = (a: number, b: number, depth: number): number => {
    const aAt = keyAt[a]!
    const bAt = keyAt[b]!
    for (let i = depth, length = keyBytes[a]!; i < length; i++) {
      const difference = text[aAt + i]! - text[bAt + i]!
      if (difference !== 0) return difference
    }
    return compareTies(a, b)
  }

  const isSorted = (from: number, to: number, depth: number): boolean => {
    for (let i = from + 1; i < to; i++) if (compare(order[i - 1]!, order[i]!, depth) > 0) return false
    return true
  }

  const insertionSort = (from: number, to: number, depth: number): void => {
    for (let i = from + 1; i < to; i++) {
      const row = order[i]!
      let j = i
      for (; j > from && compare(order[j - 1]!, row, depth) > 0; j--) order[j] = order[j - 1]!
      order[j] = row
    }
  }

  // A stable radix sort from the first byte on. Stability keeps stretches that came sorted cheap to spot.
  const spare = new Uint32Array(order.length)
  const digits = new Uint8Array(order.length)
  const ends = new Uint32Array(256)
  const groups = [0, order.length, 0]
  while (groups.length > 0) {
    const depth = groups.pop()!
    const to = groups.pop()!
    const from = groups.pop()!
    if (to - from < SMALL_GROUP) {
      insertionSort(from, to, depth)
      continue
    }
    if (isSorted(from, to, depth)) continue
    if (depth === keyBytes[order[from]!]) {
      order.set(Array.from(order.subarray(from, to)).sort(compareTies), from)
      continue
    }

    let least = 255
    let greatest = 0
    for (let i = from; i < to; i++) {
      const digit = (digits[i] = text[keyAt[order[i]!]! + depth]!)
      ends[digit]!++
      if (digit < least) least = digit
      if (digit > greatest) greatest = digit
    }
    for (let digit = least, at = from; digit <= greatest; digit++) {
      const count = ends[digit]!
      if (count > 1) groups.push(at, at + count, depth + 1)
      ends[digit] = at
      at += count
    }
    if (least < greatest) {
      for (let i = from; i < to; i++) spare[ends[digits[i]!]!++] = order[i]!
      for (let i = from; i < to; i++) order[i] = spare[i]!
    }
    ends.fill(0, least, greatest + 1)
  }
  return order
}
