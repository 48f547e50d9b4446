// AssemblyScript. Writes sorted runs as a leaf. docs/format.md describes the columns.

import {
  BLOCK_BYTES,
  copyShort,
  END,
  ENTRY_BYTES,
  ENTRY_RUN,
  ENTRY_SHARED,
  entryOf,
  FILE,
  KEY_BYTES,
  keyOffset,
  OFFSET,
  outbox,
  RECORDS,
  reserve,
  runBytes,
  runCount,
  sortedRun,
  SPELLING,
  speltBytes,
  START,
  SUMMARIES,
  summaryCodes,
  TEXT_BYTES,
} from './runs'

/** About what a run's numbers take in a page. */
const NUMBER_BYTES: usize = 12
/** Long keys with a common start pack into almost nothing; this bounds what a page unpacks to. */
const MAX_KEY_EXPANSION: usize = 8
/** A column is written this far ahead, and moved back once its length is known. */
const LENGTH_BYTES: usize = 5

export function findLeafEnd(from: usize, pageBytes: usize): usize {
  const numberBytes = NUMBER_BYTES + 2 * summaryCodes
  let row = from
  let packed: usize = 0
  let unpacked: usize = 0
  for (; row < runCount && packed < pageBytes && unpacked / MAX_KEY_EXPANSION < pageBytes; row++) {
    const run = inline.always(sortedRun(row))
    const added = load<usize>(run, KEY_BYTES) - load<usize>(entryOf(row), ENTRY_SHARED)
    // A spelling mostly repeats its key or the spelling before, and compresses well.
    packed += added + (load<usize>(run, SPELLING) >> 2) + numberBytes
    unpacked += load<usize>(run, KEY_BYTES)
  }
  return row
}

/** Writes the page to the outbox, and returns its length. */
export function writeLeaf(from: usize, to: usize): usize {
  const rows = to - from
  const first = entryOf(from)
  // No run takes twice as much room in a page as it does here.
  const columnCount = summaryCodes + 10
  const pageEnd = outbox() + 2 * (sortedRun(to - 1) + runBytes(sortedRun(to - 1)) - sortedRun(from)) + 512
  const values = (pageEnd + 7) & ~7
  const stride = rows * 8
  reserve(values + columnCount * stride)
  tabulate(first, entryOf(to), values, stride)

  let out = putVarint(outbox(), rows)
  out = putNumbers(out, values, stride)
  out = putNumbers(out, values + stride, stride)
  out = putSuffixes(out, first, entryOf(to), values)
  out = putNumbers(out, values + 2 * stride, stride)
  out = putSpellings(out, first, entryOf(to))
  for (let column: usize = 3; column < columnCount; column++)
    out = putNumbers(out, values + column * stride, stride)
  return out - outbox()
}

/** Works out the columns of numbers, in the page's order. */
function tabulate(first: usize, last: usize, values: usize, stride: usize): void {
  let previous: usize = 0
  for (let entry = first; entry < last; entry += ENTRY_BYTES, values += 8) {
    const run = load<usize>(entry, ENTRY_RUN)
    const shared = previous ? load<usize>(entry, ENTRY_SHARED) : 0
    const added = load<usize>(run, KEY_BYTES) - shared
    const start = load<u64>(run, START)
    const fileStep = <i64>load<u32>(run, FILE) - <i64>(previous ? load<u32>(previous, FILE) : 0)
    const previousEnd = previous ? load<i64>(previous, OFFSET) + <i64>load<u32>(previous, TEXT_BYTES) : 0
    let cell = values
    store<u64>(cell, shared)
    store<u64>((cell += stride), added)
    store<u64>((cell += stride), load<u32>(run, SPELLING))
    store<u64>((cell += stride), added === 0 ? start - load<u64>(previous, START) : start)
    store<u64>((cell += stride), load<u64>(run, END) - start)
    store<u64>((cell += stride), toZigzag(fileStep))
    store<u64>(
      (cell += stride),
      toZigzag(load<i64>(run, OFFSET) - select<i64>(previousEnd, 0, fileStep === 0)),
    )
    store<u64>((cell += stride), load<u32>(run, TEXT_BYTES))
    store<u64>((cell += stride), load<u32>(run, BLOCK_BYTES))
    store<u64>((cell += stride), load<u32>(run, RECORDS) - 1)
    for (let field = SUMMARIES; field < keyOffset; field += 8) {
      const least = load<u32>(run + field)
      store<u64>((cell += stride), toZigzag(<i64>least - <i64>(previous ? load<u32>(previous + field) : 0)))
      store<u64>((cell += stride), load<u32>(run + field, 4) - least)
    }
    previous = run
  }
}

function toZigzag(value: i64): u64 {
  return (value << 1) ^ (value >> 63)
}

function putVarint(out: usize, value: u64): usize {
  for (; value > 127; value >>= 7) store<u8>(out++, value | 128)
  store<u8>(out, value)
  return out + 1
}

function closeColumn(out: usize, end: usize): usize {
  const bytes = end - out - LENGTH_BYTES
  const start = putVarint(out, bytes)
  memory.copy(start, out + LENGTH_BYTES, bytes)
  return start + bytes
}

/** A column of zeros is left empty. */
function putNumbers(out: usize, values: usize, bytes: usize): usize {
  const last = values + bytes
  let value = values
  while (value < last && load<u64>(value) === 0) value += 8
  let end = out + LENGTH_BYTES
  if (value < last)
    for (value = values; value < last; value += 8) end = inline.always(putVarint(end, load<u64>(value)))
  return closeColumn(out, end)
}

function putSuffixes(out: usize, first: usize, last: usize, sharedCounts: usize): usize {
  let end = out + LENGTH_BYTES
  for (let entry = first; entry < last; entry += ENTRY_BYTES, sharedCounts += 8) {
    const run = load<usize>(entry, ENTRY_RUN)
    const shared = load<usize>(sharedCounts)
    const added = load<usize>(run, KEY_BYTES) - shared
    inline.always(copyShort(end, run + keyOffset + shared, added))
    end += added
  }
  return closeColumn(out, end)
}

function putSpellings(out: usize, first: usize, last: usize): usize {
  let end = out + LENGTH_BYTES
  for (let entry = first; entry < last; entry += ENTRY_BYTES) {
    const run = load<usize>(entry, ENTRY_RUN)
    const bytes = inline.always(speltBytes(load<u32>(run, SPELLING)))
    inline.always(copyShort(end, run + keyOffset + load<usize>(run, KEY_BYTES), bytes))
    end += bytes
  }
  return closeColumn(out, end)
}
