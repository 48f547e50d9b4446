// AssemblyScript. Puts runs in the tree's order: by sort key, then start, file and offset. Keys are fetched
// eight bytes at a time into the entries, since each fetch misses the cache. No sort key is the start of
// another, so two that agree to the end of one are equal.

import { sortWords } from './radix'
import {
  copyShort,
  ENTRY_BYTES,
  ENTRY_RUN,
  ENTRY_RUN_BYTES,
  ENTRY_SHARED,
  FILE,
  KEY_BYTES,
  keyOffset,
  OFFSET,
  outbox,
  reserve,
  runBytes,
  runsEnd,
  runsStart,
  START,
} from './runs'

// Past the end of any key, these depths stand for the numbers that break ties.
const BY_START: usize = 1 << 30
const BY_FILE = BY_START + 8
/** A group this large is worth fetching again, from past the bytes that all its keys share. */
const LARGE_GROUP_BYTES = ENTRY_BYTES * 1024
/** From, to and depth: entries whose keys agree before that depth. */
const GROUP_BYTES: usize = 12
const TOUCHED_BYTES = ENTRY_BYTES * 32

/** A load whose value went nowhere would be optimised away. */
const sink = memory.data(4, 4)

export function sort(): void {
  const entries = runsEnd
  const entriesEnd = outbox()
  reserve(entriesEnd)
  for (let entry = entries, run = runsStart; entry < entriesEnd; entry += ENTRY_BYTES) {
    const bytes = inline.always(runBytes(run))
    store<usize>(entry, run, ENTRY_RUN)
    store<usize>(entry, bytes, ENTRY_RUN_BYTES)
    run += bytes
  }
  if (!isSorted(entries, entriesEnd, 0)) {
    // The runs' copy is larger than the spare entries and the groups, whose place it takes.
    reserve(entriesEnd + runsEnd - runsStart)
    sortEntries(entries, entriesEnd)
    moveRuns(entries, entriesEnd)
  }
  for (let entry = entries; entry < entriesEnd; entry += ENTRY_BYTES) {
    const shared =
      entry > entries ? inline.always(sharedBytes(runOf(entry), runOf(entry - ENTRY_BYTES), 0)) : 0
    store<usize>(entry, shared, ENTRY_SHARED)
  }
}

function runOf(entry: usize): usize {
  return load<usize>(entry, ENTRY_RUN)
}

function sharedBytes(run: usize, other: usize, depth: usize): usize {
  const keyBytes = load<usize>(run, KEY_BYTES)
  for (; depth < keyBytes; depth += 16) {
    const same = i8x16.bitmask(
      i8x16.eq(v128.load(run + keyOffset + depth), v128.load(other + keyOffset + depth)),
    )
    if (same !== 0xffff) return min(depth + <usize>ctz(~same), keyBytes)
  }
  return keyBytes
}

function isAfter(run: usize, other: usize, depth: usize): bool {
  const shared = inline.always(sharedBytes(run, other, depth))
  if (shared < load<usize>(run, KEY_BYTES))
    return load<u8>(run + keyOffset + shared) > load<u8>(other + keyOffset + shared)
  if (load<u64>(run, START) !== load<u64>(other, START))
    return load<u64>(run, START) > load<u64>(other, START)
  if (load<u32>(run, FILE) !== load<u32>(other, FILE)) return load<u32>(run, FILE) > load<u32>(other, FILE)
  return load<u64>(run, OFFSET) > load<u64>(other, OFFSET)
}

function isSorted(from: usize, to: usize, depth: usize): bool {
  for (let entry = from + ENTRY_BYTES; entry < to; entry += ENTRY_BYTES) {
    if (inline.always(isAfter(runOf(entry - ENTRY_BYTES), runOf(entry), depth))) return false
  }
  return true
}

function sortEntries(entries: usize, entriesEnd: usize): void {
  const spare = entriesEnd
  const groups = spare + entriesEnd - entries
  for (let top = pushGroup(groups, entries, entriesEnd, 0); top > groups;) {
    top -= GROUP_BYTES
    const from = load<usize>(top, 0)
    const to = load<usize>(top, 4)
    let depth = load<usize>(top, 8)
    if (isSorted(from, to, depth)) continue
    if (depth >= load<usize>(runOf(from), KEY_BYTES)) depth = max(depth, BY_START)
    const commonBytes = <usize>(clz(fetchWords(from, to, depth)) >> 3)
    if (depth < BY_START && commonBytes >= 2 && to - from >= LARGE_GROUP_BYTES) {
      top = pushGroup(top, from, to, depth + commonBytes)
      continue
    }
    sortWords(from, to, spare, 0)
    top = pushEqualWords(top, from, to, depth + 8)
  }
}

function pushGroup(top: usize, from: usize, to: usize, depth: usize): usize {
  store<usize>(top, from, 0)
  store<usize>(top, to, 4)
  store<usize>(top, depth, 8)
  return top + GROUP_BYTES
}

function pushEqualWords(top: usize, from: usize, to: usize, depth: usize): usize {
  for (let entry = from + ENTRY_BYTES; entry <= to; entry += ENTRY_BYTES) {
    if (entry < to && load<u64>(entry) === load<u64>(from)) continue
    if (entry - from > ENTRY_BYTES) top = inline.always(pushGroup(top, from, entry, depth))
    from = entry
  }
  return top
}

/** Returns the bits in which the words differ. */
function fetchWords(from: usize, to: usize, depth: usize): u64 {
  const first = wordAt(runOf(from), depth)
  let differing: u64 = 0
  for (let entry = from; entry < to; entry += ENTRY_BYTES) {
    const word = inline.always(wordAt(runOf(entry), depth))
    store<u64>(entry, word)
    differing |= word ^ first
  }
  return differing
}

function wordAt(run: usize, depth: usize): u64 {
  if (depth >= BY_START)
    return depth === BY_FILE
      ? <u64>load<u32>(run, FILE)
      : load<u64>(run + (depth === BY_START ? START : OFFSET))
  const unusedBits = (<u64>(8 - min<usize>(load<usize>(run, KEY_BYTES) - depth, 8))) << 3
  return inline.always(bswap<u64>(load<u64>(run + keyOffset + depth))) & (u64.MAX_VALUE << unusedBits)
}

/** Moving the runs once lets every later pass read memory in order. */
function moveRuns(entries: usize, entriesEnd: usize): void {
  let copy = entriesEnd
  for (let from = entries; from < entriesEnd; from += TOUCHED_BYTES) {
    const to = min(from + TOUCHED_BYTES, entriesEnd)
    // WebAssembly has no prefetch, but the misses of so short a loop overlap.
    let touched: u32 = 0
    for (let entry = from; entry < to; entry += ENTRY_BYTES)
      touched ^= load<u32>(runOf(entry)) ^ load<u32>(runOf(entry) + load<usize>(entry, ENTRY_RUN_BYTES) - 4)
    store<u32>(sink, touched)
    for (let entry = from; entry < to; entry += ENTRY_BYTES) {
      const bytes = load<usize>(entry, ENTRY_RUN_BYTES)
      inline.always(copyShort(copy, runOf(entry), bytes))
      store<usize>(entry, runsStart + copy - entriesEnd, ENTRY_RUN)
      copy += bytes
    }
  }
  memory.copy(runsStart, entriesEnd, copy - entriesEnd)
}
