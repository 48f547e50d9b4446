// AssemblyScript. Takes a batch of lines through their fields in step: one label across all lines, then the
// next. Within a line each field must wait for the end of the one before, but lines do not wait for each
// other, so the processor works on several at once. A line that cannot keep step stays unsure.

import { scanValue, skipClose } from './json-field'
import { CURSOR_BYTES, CURSOR_ROW, MAX_PATTERN_BYTES, passNumbers, passTexts } from './json-passes'
import { findLabel, isLabelAt, labelLength, labelSlot, NO_LABEL } from './labels'
import { lineEnd, lineStart, MAX_ROWS, setState, STATE_RECORD } from './rows'
import { byteAt, COMMA, FAILED, isDigit, MINUS, OPEN_BRACE, QUOTE, skipName, skipSpace } from './values'

/** Reading a field alone costs about as much as finding that this many lines have another label. */
const MISSES_PER_FIELD: i32 = 8

const cursors = memory.data(<i32>(MAX_ROWS * CURSOR_BYTES), 16)
let cursorsEnd: usize = 0

/** Marks as records the rows that it can read to their end, and says how many they are. */
export function scanInStep(rows: usize, rowsEnd: usize, rowBytes: usize): usize {
  openLines(rows, rowsEnd, rowBytes)
  let records: usize = 0
  let leader = cursors
  let credit = 2 * lineCount()
  while (cursorsEnd > cursors && credit > 0) {
    const at = load<usize>(leader)
    const label = knownLabel(at, COMMA)
    const lines = lineCount()
    const moved = label === NO_LABEL ? 0 : readField(label, at)
    if (moved === 0) {
      if (skipClose(at) === FAILED) drop(leader)
      else records += closeLines()
    }
    credit += (moved + lines - lineCount()) * MISSES_PER_FIELD - lines
    leader = moved === lines ? cursors : furthestBehind()
  }
  return records
}

function lineCount(): i32 {
  return i32((cursorsEnd - cursors) / CURSOR_BYTES)
}

function drop(cursor: usize): void {
  cursorsEnd -= CURSOR_BYTES
  store<u64>(cursor, load<u64>(cursorsEnd))
}

function knownLabel(at: usize, lead: u32): usize {
  const leadAt = skipSpace(at)
  const end = byteAt(leadAt) === lead ? skipName(leadAt + 1) : FAILED
  return end === FAILED ? NO_LABEL : findLabel(at, end)
}

/** Takes every line past its first field, so that from here on only a comma can lead a label. */
function openLines(rows: usize, rowsEnd: usize, rowBytes: usize): void {
  cursorsEnd = cursors
  for (let row = rows; row < rowsEnd; row += rowBytes) {
    store<usize>(cursorsEnd, lineStart(row))
    store<usize>(cursorsEnd, row, CURSOR_ROW)
    cursorsEnd += CURSOR_BYTES
  }
  // Two passes could take `{"a":1{"b":2}` for a record, so lines that open in another way go one by one.
  const usual = knownLabel(lineStart(rows), OPEN_BRACE)
  const moved = usual === NO_LABEL ? 0 : readQuickly(usual, lineStart(rows))
  if (moved === lineCount()) return
  for (let cursor = cursorsEnd - CURSOR_BYTES; cursor >= cursors; cursor -= CURSOR_BYTES) {
    const at = load<usize>(cursor)
    const row = load<usize>(cursor, CURSOR_ROW)
    if (at !== lineStart(row)) continue
    const label = knownLabel(at, OPEN_BRACE)
    const end = label === NO_LABEL ? FAILED : scanValue(at + labelLength(label), row, labelSlot(label))
    if (end === FAILED) drop(cursor)
    else store<usize>(cursor, end)
  }
}

function closeLines(): usize {
  let kept = cursors
  for (let cursor = cursors; cursor < cursorsEnd; cursor += CURSOR_BYTES) {
    if (inline.always(skipClose(load<usize>(cursor))) !== FAILED) {
      inline.always(setState(load<usize>(cursor, CURSOR_ROW), STATE_RECORD))
      continue
    }
    store<u64>(kept, load<u64>(cursor))
    kept += CURSOR_BYTES
  }
  const closed = (cursorsEnd - kept) / CURSOR_BYTES
  cursorsEnd = kept
  return closed
}

/** Where some lines lack a field, following the one with most text left brings the rest back into step. */
function furthestBehind(): usize {
  let leader = cursors
  let mostBytes: usize = 0
  for (let cursor = cursors; cursor < cursorsEnd; cursor += CURSOR_BYTES) {
    const leftBytes = lineEnd(load<usize>(cursor, CURSOR_ROW)) - load<usize>(cursor)
    leader = select(cursor, leader, leftBytes > mostBytes)
    mostBytes = max(mostBytes, leftBytes)
  }
  return leader
}

/** Moves each line that is at the leader's label past its value, and says how many moved. */
function readField(label: usize, leaderAt: usize): i32 {
  const moved = readQuickly(label, leaderAt)
  return moved < lineCount() ? moved + readAnyValues(label) : moved
}

/** The same, but only for values of the leader's kind. */
function readQuickly(label: usize, leaderAt: usize): i32 {
  const labelBytes = labelLength(label)
  const first = byteAt(leaderAt + labelBytes)
  if (labelBytes >= MAX_PATTERN_BYTES) return 0
  if (first === QUOTE) return passTexts(cursors, cursorsEnd, leaderAt, labelBytes + 1, labelSlot(label))
  if (first !== MINUS && !isDigit(first)) return 0
  return passNumbers(cursors, cursorsEnd, leaderAt, labelBytes, labelSlot(label))
}

function readAnyValues(label: usize): i32 {
  let moved = 0
  for (let cursor = cursors; cursor < cursorsEnd; cursor += CURSOR_BYTES) {
    const at = load<usize>(cursor)
    if (!inline.always(isLabelAt(label, at))) continue
    const end = scanValue(at + labelLength(label), load<usize>(cursor, CURSOR_ROW), labelSlot(label))
    if (end === FAILED) continue
    store<usize>(cursor, end)
    moved++
  }
  return moved
}
