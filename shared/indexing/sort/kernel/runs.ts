// AssemblyScript. Runs lie end to end, each with its key, so that one fetch from memory brings all of it.
// Memory holds the inbox and then the runs. A sort adds an entry for each run, and then the outbox.

// The layout of a run. ../run-sorter.ts has it too.
export const START: usize = 0
export const END: usize = 8
export const OFFSET: usize = 16
export const KEY_BYTES: usize = 24
export const SPELLING: usize = 28
export const FILE: usize = 32
export const TEXT_BYTES: usize = 36
export const BLOCK_BYTES: usize = 40
export const RECORDS: usize = 44
/** After the summary codes come the sort key and any spelling. */
export const SUMMARIES: usize = 48

// The layout of an entry. The word serves the sort, which leaves the count of shared bytes in its place.
export const ENTRY_SHARED: usize = 0
export const ENTRY_RUN: usize = 8
export const ENTRY_RUN_BYTES: usize = 12
export const ENTRY_BYTES: usize = 16

export const SPELT_IN_CAPITALS: u32 = 1
export const SPELT_OUT: u32 = 2

/** Copies and comparisons go a vector at a time, and may pass their end by this much. */
const SLACK_BYTES: usize = 64
const PAGE_BITS: usize = 16
const INBOX = (__heap_base + 63) & ~63

export let summaryCodes: usize = 0
export let keyOffset = SUMMARIES
export let runsStart = INBOX
export let runsEnd = INBOX
export let runCount: usize = 0

export function clear(codes: usize): void {
  summaryCodes = codes
  keyOffset = SUMMARIES + 4 * codes
  setRuns(runsStart, 0)
}

export function setRuns(end: usize, count: usize): void {
  runsEnd = end
  runCount = count
}

export function heldRuns(): usize {
  return runCount
}

export function heldBytes(): usize {
  return runsEnd - runsStart
}

export function reserve(end: usize): void {
  const missingPages = i32((end + SLACK_BYTES) >> PAGE_BITS) + 1 - memory.size()
  if (missingPages > 0 && memory.grow(max(missingPages, memory.size() >> 1)) < 0) unreachable()
}

/** Where the host may put this many bytes. Until they are sorted, nothing points to the runs, so they can move. */
export function openInbox(bytes: usize): usize {
  if (INBOX + bytes + SLACK_BYTES > runsStart) {
    const start = INBOX + ((2 * bytes + 2 * SLACK_BYTES) & ~63)
    const length = heldBytes()
    reserve(start + length)
    memory.copy(start, runsStart, length)
    runsStart = start
    runsEnd = start + length
  }
  return INBOX
}

export function entryOf(row: usize): usize {
  return runsEnd + row * ENTRY_BYTES
}

export function sortedRun(row: usize): usize {
  return load<usize>(entryOf(row), ENTRY_RUN)
}

export function outbox(): usize {
  return entryOf(runCount)
}

export function speltBytes(spelling: u32): usize {
  return max(spelling, SPELT_OUT) - SPELT_OUT
}

/** Of the sort key and the spelling together. */
export function nameBytes(run: usize): usize {
  return load<usize>(run, KEY_BYTES) + inline.always(speltBytes(load<u32>(run, SPELLING)))
}

export function runBytes(run: usize): usize {
  return (keyOffset + inline.always(nameBytes(run)) + 7) & ~7
}

/** Whether the run of this entry has the sort key of the one before. */
export function repeatsKey(entry: usize): bool {
  return load<usize>(entry, ENTRY_SHARED) === load<usize>(load<usize>(entry, ENTRY_RUN), KEY_BYTES)
}

/** For short stretches, where a call costs more than the copy. It may write 16 bytes too many. */
export function copyShort(to: usize, from: usize, bytes: usize): void {
  v128.store(to, v128.load(from))
  for (let at: usize = 16; at < bytes; at += 16) v128.store(to + at, v128.load(from + at))
}
