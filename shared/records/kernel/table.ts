// AssemblyScript. Cuts the lines of a table into cells, counts them, and notes where the wanted ones are.
// tables/cells.ts and tables/table-line.ts define the rules; a line with anything unusual is marked unsure.

import {
  KIND_ABSENT,
  KIND_PLAIN,
  MAX_ROWS,
  setLine,
  setSlot,
  startRow,
  STATE_RECORD,
  STATE_UNSURE,
} from './rows'
import { byteAt, COMMA, DOT, FAILED, MINUS, NEWLINE, PLUS, QUOTE, skipPlainText, skipUtf8 } from './values'

const SPACE: u32 = 0x20
const TAB: u32 = 0x09
const RETURN: u32 = 0x0d
const MAX_SLOT_COLUMNS: usize = 4096
const SUSPECT_COUNT: usize = 4096
/** For each row, the start and end of its first cells, from which the host works out fields such as VCF's end. */
const LEADING_CELLS: usize = 10
const POSITION_FLAG: usize = 1

const slots = memory.data(<i32>(MAX_SLOT_COLUMNS * 4), 16)
const suspects = memory.data(<i32>SUSPECT_COUNT, 16)
const leading = memory.data(<i32>(MAX_ROWS * LEADING_CELLS * 8), 16)
const vectors = memory.data(64, 16)

let separator: u32 = TAB
let hasQuotes = false
let hasDecimalComma = false
let leastCells: usize = 0
let mostCells: usize = 0
/** Cells from this one on need only be counted. */
let firstUnwanted: usize = 0

/** For each column, the byte offset in a row of the slot that wants it, or 0; plus POSITION_FLAG for a position. */
export function columnSlots(): usize {
  return slots
}

/** A flag for each hash of a line's length and first byte that a heading or an empty row has. */
export function suspectLines(): usize {
  return suspects
}

export function leadingCells(): usize {
  return leading
}

export function setTable(
  separatorByte: u32,
  quotes: bool,
  decimalComma: bool,
  least: usize,
  most: usize,
  unwanted: usize,
): void {
  separator = separatorByte
  hasQuotes = quotes
  hasDecimalComma = decimalComma
  leastCells = least
  mostCells = most
  firstUnwanted = unwanted
  v128.store(vectors, i8x16.splat(<i8>separator), 0)
  v128.store(vectors, i8x16.splat(<i8>(separator === SPACE ? TAB : separator)), 16)
  v128.store(vectors, i8x16.splat(<i8>NEWLINE), 32)
  v128.store(vectors, i8x16.splat(<i8>(quotes ? QUOTE : NEWLINE)), 48)
}

/** Returns how many rows it filled. The host calls annotateRows once it has added what it derives. */
export function scanTable(at: usize, end: usize, defaults: usize, rows: usize, rowBytes: usize): usize {
  let count: usize = 0
  for (let row = rows; at < end && count < MAX_ROWS; row += rowBytes) {
    inline.always(startRow(row, defaults, rowBytes))
    const first = byteAt(at)
    // A comment, a byte-order mark or a blank line, perhaps.
    const isOdd = first === 0x23 || first >= 0x80 || first === NEWLINE || first === RETURN
    let newline = isOdd ? FAILED : scanCells(at, row, leading + count * LEADING_CELLS * 8)
    let state = STATE_RECORD
    if (newline === FAILED) {
      state = STATE_UNSURE
      for (newline = at; byteAt(newline) !== NEWLINE;) newline++
    } else {
      const length = newline - at - <usize>(byteAt(newline - 1) === RETURN)
      if (load<u8>(suspects + ((length * 131 + first) % SUSPECT_COUNT)) !== 0) state = STATE_UNSURE
    }
    inline.always(setLine(row, at, newline + 1, state))
    at = newline + 1
    count++
  }
  return count
}

/** Returns the address of the line's newline. */
function scanCells(at: usize, row: usize, spans: usize): usize {
  const isAligned = separator === SPACE
  let mayCountRest = !isAligned
  let cells: usize = 0
  let filledBytes: usize = 0
  while (true) {
    if (isAligned) {
      while (byteAt(at) === SPACE || byteAt(at) === TAB || byteAt(at) === RETURN) at++
      if (byteAt(at) === NEWLINE) break
    } else if (cells >= firstUnwanted && mayCountRest && filledBytes > 0) {
      const counted = countRest(at)
      if (counted !== 0) {
        cells += <usize>(counted >> 32)
        at = <usize>counted
        break
      }
      mayCountRest = false
    }

    let start = at
    let end: usize
    if (hasQuotes && byteAt(at) === QUOTE) {
      end = skipPlainText(++start)
      if (byteAt(end) !== QUOTE) return FAILED
      at = end + 1 + <usize>(byteAt(end + 1) === RETURN)
      if (byteAt(at) !== NEWLINE && (byteAt(end + 1) !== separator || at !== end + 1)) return FAILED
    } else {
      end = at = inline.always(skipCell(at))
      if (at === FAILED) return FAILED
      if (byteAt(end - 1) === RETURN) end--
    }
    // Padding is trimmed, and may hide a quote. A no-break space is the bytes C2 A0.
    const last = byteAt(end - 1)
    if (end > start && (byteAt(start) <= SPACE || byteAt(start) === 0xc2 || last <= SPACE || last === 0xa0))
      return FAILED
    filledBytes += end - start
    if (cells < LEADING_CELLS) store<u64>(spans + cells * 8, (<u64>start) | ((<u64>end) << 32))
    const entry = cells < MAX_SLOT_COLUMNS ? load<usize>(slots + cells * 4) : 0
    if (entry !== 0) {
      if ((entry & POSITION_FLAG) !== 0 && inline.always(mayBeGrouped(start, end))) return FAILED
      const slot = entry & ~POSITION_FLAG
      if (slot !== 0 && !inline.always(noteCell(row + slot, start, end))) return FAILED
    }
    cells++
    if (byteAt(at) === NEWLINE) break
    at++
  }
  if (cells < LEADING_CELLS) memory.fill(spans + cells * 8, 0, (LEADING_CELLS - cells) * 8)
  return cells >= leastCells && cells <= mostCells && filledBytes > 0 ? at : FAILED
}

/** Stops at a separator or a newline, and checks any UTF-8 on the way. */
function skipCell(at: usize): usize {
  while (at !== FAILED) {
    const bytes = v128.load(at)
    const separators = v128.or(
      i8x16.eq(bytes, v128.load(vectors, 0)),
      i8x16.eq(bytes, v128.load(vectors, 16)),
    )
    const stops = i8x16.bitmask(v128.or(v128.or(separators, i8x16.eq(bytes, v128.load(vectors, 32))), bytes))
    at += <usize>min(ctz(stops), 16)
    if (stops === 0) continue
    if (byteAt(at) < 0x80) return at
    at = skipUtf8(at)
  }
  return FAILED
}

/** The cells that are left in the high half, and the newline's address in the low; 0 at a quote or UTF-8. */
function countRest(at: usize): u64 {
  for (let cells = 1; ; at += 16) {
    const bytes = v128.load(at)
    const separators = i8x16.bitmask(i8x16.eq(bytes, v128.load(vectors, 0)))
    const marks = v128.or(i8x16.eq(bytes, v128.load(vectors, 32)), i8x16.eq(bytes, v128.load(vectors, 48)))
    const stops = i8x16.bitmask(v128.or(marks, bytes))
    cells += popcnt(separators & ((stops & -stops) - 1))
    if (stops === 0) continue
    at += <usize>ctz(stops)
    return byteAt(at) === NEWLINE ? ((<u64>cells) << 32) | (<u64>at) : 0
  }
}

/** As 25.000 and +25,000 are. */
function mayBeGrouped(start: usize, end: usize): bool {
  return end - start - 5 < 4 && (byteAt(end - 4) === DOT || byteAt(end - 4) === COMMA)
}

/** Fails on a cell whose value is not simply its text: .5, +1, 1., 0,5 and anything but plain ASCII. */
function noteCell(slot: usize, start: usize, end: usize): bool {
  const first = byteAt(start)
  if (
    end === start ||
    (end === start + 1 && first === DOT) ||
    (end === start + 2 && load<u16>(start) === 0x414e)
  ) {
    setSlot(slot, start, end, KIND_ABSENT)
    return true
  }
  const isSigned = end > start + 1 && (first === PLUS || (first === MINUS && byteAt(start + 1) === DOT))
  if (isSigned || first === DOT || byteAt(end - 1) === DOT || skipPlainText(start) < end) return false
  if (hasDecimalComma) for (let at = start; at < end; at++) if (byteAt(at) === COMMA) return false
  setSlot(slot, start, end, KIND_PLAIN)
  return true
}
