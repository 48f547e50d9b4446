import type { SortedRuns } from '../format/leaf-page.ts'
import { RunTable, SPELT_OUT } from '../format/run-table.ts'
import { copyShort } from '../format/varint.ts'

/** Below this, insertion beats a pass over 256 buckets. */
const SMALL_GROUP = 32

/** The table's runs in the tree's order: by sort key, then start, file and offset. */
export function sortRuns(table: RunTable): SortedRuns {
  const sorter = new RunSorter(table)
  // Moving the runs once lets every later pass read memory in order.
  const sorted = sorter.isSorted(0, table.length, 0) ? table : gather(table, sorter.sort())
  return { table: sorted, sharedBytes: findSharedBytes(sorted) }
}

/**
 * A stable radix sort from the first byte on. It fetches keys four bytes at a time into `words`, since each
 * fetch misses the cache. No sort key is the start of another, so two that agree to the end of one are equal.
 */
class RunSorter {
  private readonly table: RunTable
  private readonly order: Uint32Array
  private readonly words: Uint32Array
  private readonly spareOrder: Uint32Array
  private readonly spareWords: Uint32Array
  private readonly ends = new Uint32Array(256)
  /** Triples of from, to and depth: groups whose keys agree before that depth. */
  private readonly pending: number[] = []

  constructor(table: RunTable) {
    this.table = table
    this.order = new Uint32Array(table.length)
    this.words = new Uint32Array(table.length)
    this.spareOrder = new Uint32Array(table.length)
    this.spareWords = new Uint32Array(table.length)
    for (let row = 0; row < table.length; row++) this.order[row] = row
  }

  sort(): Uint32Array {
    const { pending, order, table } = this
    pending.push(0, order.length, 0)
    while (pending.length > 0) {
      const depth = pending.pop()!
      const to = pending.pop()!
      const from = pending.pop()!
      if (this.isSorted(from, to, depth)) continue
      if (depth >= table.keyBytes[order[from]!]!) this.sortTies(from, to)
      else {
        this.fetchWords(from, to, depth)
        this.sortWords(from, to)
        this.queueEqualWords(from, to, depth + 4)
      }
    }
    return order
  }

  isSorted(from: number, to: number, depth: number): boolean {
    const { order } = this
    const { keyAt, keyBytes } = this.table
    const { bytes } = this.table.text
    for (let i = from + 1; i < to; i++) {
      const a = order[i - 1]!
      const b = order[i]!
      const end = keyAt[a]! + keyBytes[a]!
      let aAt = keyAt[a]! + depth
      let bAt = keyAt[b]! + depth
      for (; aAt < end && bytes[aAt] === bytes[bAt]; aAt++) bAt++
      if (aAt < end ? bytes[aAt]! > bytes[bAt]! : this.compareTies(a, b) > 0) return false
    }
    return true
  }

  private compareTies(a: number, b: number): number {
    const { start, file, offset } = this.table
    return start[a]! - start[b]! || file[a]! - file[b]! || offset[a]! - offset[b]!
  }

  /** For runs of one key: by the high and then the low word of their starts, and last by file and offset. */
  private sortTies(from: number, to: number): void {
    const { order, words } = this
    const { start } = this.table
    if (to - from >= SMALL_GROUP) {
      for (const unit of [1, 2 ** 32]) {
        for (let i = from; i < to; i++) words[i] = start[order[i]!]! / unit
        this.sortWords(from, to)
      }
      if (this.isSorted(from, to, 2 ** 30)) return
    }
    order.set(
      Array.from(order.subarray(from, to)).sort((a, b) => this.compareTies(a, b)),
      from,
    )
  }

  private fetchWords(from: number, to: number, depth: number): void {
    const { order, words } = this
    const { keyAt, keyBytes } = this.table
    const { view } = this.table.text
    for (let i = from; i < to; i++) {
      const row = order[i]!
      const word = view.getInt32(keyAt[row]! + depth)
      const left = keyBytes[row]! - depth
      words[i] = left >= 4 ? word : word & ~(-1 >>> (8 * left))
    }
  }

  private sortWords(from: number, to: number): void {
    if (to - from < SMALL_GROUP) return this.insertWords(from, to)
    const { words } = this
    let differing = 0
    for (let i = from + 1, first = words[from]!; i < to; i++) differing |= words[i]! ^ first
    if (differing === 0) return
    // The digit starts at the highest bit that differs, so that none of it is wasted on a common start.
    const shift = Math.max(24 - Math.clz32(differing), 0)
    this.distribute(from, to, shift)
    if (shift === 0) return
    for (let i = from, groupStart = from; i < to; i++) {
      if (i + 1 < to && (words[i + 1]! ^ words[i]!) >>> shift === 0) continue
      if (i > groupStart) this.sortWords(groupStart, i + 1)
      groupStart = i + 1
    }
  }

  private distribute(from: number, to: number, shift: number): void {
    const { order, words, spareOrder, spareWords, ends } = this
    ends.fill(0)
    for (let i = from; i < to; i++) ends[(words[i]! >>> shift) & 255]!++
    for (let digit = 0, at = from; digit < 256; digit++) {
      const count = ends[digit]!
      ends[digit] = at
      at += count
    }
    for (let i = from; i < to; i++) {
      const word = words[i]!
      const at = ends[(word >>> shift) & 255]!++
      spareWords[at] = word
      spareOrder[at] = order[i]!
    }
    words.set(spareWords.subarray(from, to), from)
    order.set(spareOrder.subarray(from, to), from)
  }

  private insertWords(from: number, to: number): void {
    const { order, words } = this
    for (let i = from + 1; i < to; i++) {
      const word = words[i]!
      const row = order[i]!
      let j = i
      for (; j > from && words[j - 1]! > word; j--) {
        words[j] = words[j - 1]!
        order[j] = order[j - 1]!
      }
      words[j] = word
      order[j] = row
    }
  }

  private queueEqualWords(from: number, to: number, depth: number): void {
    const { words, pending } = this
    for (let i = from, groupStart = from; i < to; i++) {
      if (i + 1 < to && words[i + 1] === words[i]) continue
      if (i > groupStart) pending.push(groupStart, i + 1, depth)
      groupStart = i + 1
    }
  }
}

function gather(table: RunTable, order: Uint32Array): RunTable {
  const sorted = new RunTable(order.length, table.summaries.length, table.text.length)
  sorted.addRows(order.length)
  const targets = sorted.columns()
  for (const [i, source] of table.columns().entries()) {
    const target = targets[i]
    if (source instanceof Float64Array) gatherFloats(source, order, target as Float64Array)
    else gatherIntegers(source, order, target as Uint32Array)
  }
  const { keyAt, keyBytes, spelling, text } = sorted
  const from = table.text.view
  let at = 0
  for (let row = 0; row < order.length; row++) {
    const count = keyBytes[row]! + Math.max(spelling[row]! - SPELT_OUT, 0)
    copyShort(from, keyAt[row]!, text.view, at, count)
    keyAt[row] = at
    at += count
  }
  text.length = at
  return sorted
}

// One loop for each kind of array, since V8 slows a loop that sees both.

function gatherFloats(source: Float64Array, order: Uint32Array, target: Float64Array): void {
  for (let i = 0; i < order.length; i++) target[i] = source[order[i]!]!
}

function gatherIntegers(source: Uint32Array, order: Uint32Array, target: Uint32Array): void {
  for (let i = 0; i < order.length; i++) target[i] = source[order[i]!]!
}

function findSharedBytes({ length, keyAt, keyBytes, text: { view } }: RunTable): Uint32Array {
  const sharedBytes = new Uint32Array(length)
  for (let row = 1; row < length; row++) {
    const at = keyAt[row]!
    const previousAt = keyAt[row - 1]!
    const most = keyBytes[row]!
    let same = 0
    for (let differing = 0; differing === 0 && same < most;) {
      differing = view.getInt32(at + same) ^ view.getInt32(previousAt + same)
      same += Math.clz32(differing) >> 3
    }
    sharedBytes[row] = Math.min(same, most)
  }
  return sharedBytes
}
