// AssemblyScript. Finds where lines end.

import { MAX_ROWS, setLine, STATE_UNSURE } from './rows'
import { NEWLINE } from './values'

/** Searched between two looks at the count of lines. */
const STRETCH_BYTES: usize = 2048

/** With room for a last stretch that is all newlines. */
const lineEnds = memory.data(<i32>(MAX_ROWS + STRETCH_BYTES + 1) * 4, 16)
const NEWLINES = memory.data(16, 16)
v128.store(NEWLINES, i8x16.splat(<i8>NEWLINE))

/** Gives each of the next lines an unsure row, and returns where those rows end. */
export function findLines(at: usize, end: usize, rows: usize, rowBytes: usize): usize {
  const full = lineEnds + MAX_ROWS * 4
  let next = lineEnds
  for (let from = at; from < end && next < full; from += STRETCH_BYTES)
    next = noteLineEnds(from, min(from + STRETCH_BYTES, end), next)
  next = min(next, full)
  // The last block may reach past the text, and find newlines that are left from before.
  while (load<usize>(next - 4) > end) next -= 4
  let row = rows
  for (let cell = lineEnds; cell < next; cell += 4, row += rowBytes) {
    const lineEnd = load<usize>(cell)
    inline.always(setLine(row, at, lineEnd, STATE_UNSURE))
    at = lineEnd
  }
  return row
}

function noteLineEnds(from: usize, to: usize, next: usize): usize {
  const newlines = v128.load(NEWLINES)
  for (let block = from; block < to; block += 64) {
    const low =
      i8x16.bitmask(i8x16.eq(v128.load(block, 0), newlines)) |
      (i8x16.bitmask(i8x16.eq(v128.load(block, 16), newlines)) << 16)
    const high =
      i8x16.bitmask(i8x16.eq(v128.load(block, 32), newlines)) |
      (i8x16.bitmask(i8x16.eq(v128.load(block, 48), newlines)) << 16)
    let found = (<u64>(<u32>low)) | ((<u64>high) << 32)
    // Storing whether or not there is a newline spares a branch that no processor could predict.
    const count = <usize>popcnt(found)
    store<usize>(next, block + <usize>ctz(found) + 1)
    if (count > 1) {
      for (let cell = next + 4; (found &= found - 1) !== 0; cell += 4)
        store<usize>(cell, block + <usize>ctz(found) + 1)
    }
    next += count << 2
  }
  return next
}
