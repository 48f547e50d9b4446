// AssemblyScript. Adds the runs of a leaf, for a merge. Queries use format/leaf-page.ts, which is far smaller
// to load; a property test holds the two to one result.

import {
  BLOCK_BYTES,
  copyShort,
  END,
  FILE,
  KEY_BYTES,
  keyOffset,
  OFFSET,
  RECORDS,
  reserve,
  runBytes,
  runCount,
  runsEnd,
  setRuns,
  SPELLING,
  speltBytes,
  START,
  SUMMARIES,
  summaryCodes,
  TEXT_BYTES,
} from './runs'

/** The next column of the page. */
let cursor: usize = 0
let pageEnd: usize = 0
/** The addresses of the runs that the last leaf added, and of their end. */
let leafRuns: usize = 0
let leafRunCount: usize = 0

/**
 * `newFiles` has, for each of `fileCount` files, its new number or -1 to drop its runs.
 * Returns how many runs it added.
 */
export function addLeaf(page: usize, pageBytes: usize, newFiles: usize, fileCount: usize): usize {
  cursor = page
  pageEnd = page + pageBytes
  const rows = takeLength()
  const stride = rows * 8

  // The first two columns say how much room the runs need, and the numbers are unpacked past that.
  reserve(runsEnd + 2 * stride)
  takeNumbers(takeNumbers(runsEnd, stride), stride)
  let values = runsEnd + pageBytes + rows * (keyOffset + 8) + 16
  for (let cell = runsEnd; cell < runsEnd + stride; cell += 8) values += load<usize>(cell)
  values &= ~7
  leafRuns = values + (10 + summaryCodes) * stride
  reserve(leafRuns + 4 * (rows + 1))
  memory.copy(values, runsEnd, 2 * stride)

  const suffixes = takeBytes()
  let next = takeNumbers(values + 2 * stride, stride)
  const spellings = takeBytes()
  while (next < leafRuns) next = takeNumbers(next, stride)
  makeRuns(values, stride, suffixes, spellings)
  renumberFiles(rows, newFiles, fileCount)
  return leafRunCount
}

export function runOfLastLeaf(row: usize): usize {
  return load<usize>(leafRuns + 4 * row)
}

export function keepOfLastLeaf(from: usize, to: usize): void {
  const bytes = runOfLastLeaf(to) - runOfLastLeaf(from)
  memory.copy(runOfLastLeaf(0), runOfLastLeaf(from), bytes)
  setRuns(runOfLastLeaf(0) + bytes, runCount - leafRunCount + to - from)
}

function takeLength(): usize {
  let length: usize = 0
  for (let shift: usize = 0, byte: usize = 128; byte > 127 && cursor < pageEnd; shift += 7) {
    byte = load<u8>(cursor++)
    length |= (byte & 127) << shift
  }
  return length
}

/** Passes a column, and returns where it starts. */
function takeBytes(): usize {
  const bytes = takeLength()
  cursor += bytes
  return cursor - bytes
}

/** Unpacks a column, and returns where the next may go. Past the column's end, every value is 0. */
function takeNumbers(values: usize, bytes: usize): usize {
  let at = takeBytes()
  const end = cursor
  const last = values + bytes
  for (; values < last && at < end; values += 8) {
    let byte = <u64>load<u8>(at++)
    let value = byte & 127
    for (let shift: u64 = 7; byte > 127; shift += 7) {
      byte = <u64>load<u8>(at++)
      value |= (byte & 127) << shift
    }
    store<u64>(values, value)
  }
  memory.fill(values, 0, last - values)
  return last
}

function fromZigzag(zigzag: u64): i64 {
  return (zigzag >> 1) ^ -(zigzag & 1)
}

function makeRuns(values: usize, stride: usize, suffixes: usize, spellings: usize): void {
  let previous: usize = 0
  let run = runsEnd
  for (let row = values; row < values + stride; row += 8) {
    let cell = row
    const shared = load<usize>(cell)
    const added = load<usize>((cell += stride))
    const spelling = load<u32>((cell += stride))
    store<usize>(run, shared + added, KEY_BYTES)
    store<u32>(run, spelling, SPELLING)
    const start = load<u64>((cell += stride)) + (added === 0 ? load<u64>(previous, START) : 0)
    store<u64>(run, start, START)
    store<u64>(run, start + load<u64>((cell += stride)), END)
    const fileStep = fromZigzag(load<u64>((cell += stride)))
    store<u32>(run, <u32>fileStep + (previous ? load<u32>(previous, FILE) : 0), FILE)
    const previousEnd = previous ? load<i64>(previous, OFFSET) + <i64>load<u32>(previous, TEXT_BYTES) : 0
    store<i64>(
      run,
      fromZigzag(load<u64>((cell += stride))) + select<i64>(previousEnd, 0, fileStep === 0),
      OFFSET,
    )
    store<u32>(run, load<u32>((cell += stride)), TEXT_BYTES)
    store<u32>(run, load<u32>((cell += stride)), BLOCK_BYTES)
    store<u32>(run, load<u32>((cell += stride)) + 1, RECORDS)
    for (let field = SUMMARIES; field < keyOffset; field += 8) {
      const least =
        <u32>fromZigzag(load<u64>((cell += stride))) + (previous ? load<u32>(previous + field) : 0)
      store<u32>(run + field, least)
      store<u32>(run + field, least + load<u32>((cell += stride)), 4)
    }

    const key = run + keyOffset
    inline.always(copyShort(key, previous + keyOffset, shared))
    inline.always(copyShort(key + shared, suffixes, added))
    suffixes += added
    const spelt = inline.always(speltBytes(spelling))
    if (spelt > 0) inline.always(copyShort(key + shared + added, spellings, spelt))
    spellings += spelt
    previous = run
    run += inline.always(runBytes(run))
  }
}

function renumberFiles(rows: usize, newFiles: usize, fileCount: usize): void {
  let kept = runsEnd
  leafRunCount = 0
  for (let row: usize = 0, run = runsEnd; row < rows; row++) {
    const bytes = inline.always(runBytes(run))
    const file = load<usize>(run, FILE)
    const newFile = file < fileCount ? load<i32>(newFiles + 4 * file) : -1
    if (newFile >= 0) {
      if (kept < run) memory.copy(kept, run, bytes)
      store<i32>(kept, newFile, FILE)
      store<usize>(leafRuns + 4 * leafRunCount++, kept)
      kept += bytes
    }
    run += bytes
  }
  store<usize>(leafRuns + 4 * leafRunCount, kept)
  setRuns(kept, runCount + leafRunCount)
}
