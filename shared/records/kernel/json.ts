// AssemblyScript. Checks each line to be one well-formed JSON object, and notes where the wanted fields
// are. A line that it cannot vouch for is marked unsure.

import {
  findLabel,
  follower,
  headMismatch,
  labelLength,
  labelSlot,
  NO_LABEL,
  noteFollower,
  runnerUp,
  tailDiffers,
} from './labels'
import {
  KIND_ABSENT,
  KIND_ENCODED,
  KIND_PLAIN,
  setLine,
  setSlot,
  startRow,
  STATE_BLANK,
  STATE_RECORD,
  STATE_UNSURE,
} from './rows'
import {
  byteAt,
  CLOSE_BRACE,
  COMMA,
  DOT,
  FAILED,
  MINUS,
  NEWLINE,
  nonDigits,
  NULL_WORD,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  skipName,
  skipPlainText,
  skipSpace,
  skipValue,
  textStops,
  ZERO,
} from './values'

/** The label of the field that was read last. */
let lastLabel: usize = 0
/** Where the next field's value starts, if its label has been read already; else 0. */
let pendingValue: usize = 0

/** Each row starts as a copy of `defaults`. Returns how many rows it filled. */
export function scanJson(
  at: usize,
  end: usize,
  defaults: usize,
  rows: usize,
  rowBytes: usize,
  maxRows: usize,
): usize {
  const rowsEnd = rows + maxRows * rowBytes
  let row = rows
  for (; at < end && row < rowsEnd; row += rowBytes) {
    inline.always(startRow(row, defaults, rowBytes))
    let state = STATE_RECORD
    let newline = scanRecord(at, row)
    if (newline === FAILED) {
      newline = skipSpace(at)
      state = byteAt(newline) === NEWLINE ? STATE_BLANK : STATE_UNSURE
      while (byteAt(newline) !== NEWLINE) newline++
    }
    inline.always(setLine(row, at, newline + 1, state))
    at = newline + 1
  }
  return (row - rows) / rowBytes
}

/** Returns the address of the line's newline. */
function scanRecord(at: usize, row: usize): usize {
  lastLabel = NO_LABEL
  do {
    at = scanUsualFields(at, row)
    if (pendingValue === 0) {
      if (lastLabel !== NO_LABEL) {
        if (load<u16>(at) === (CLOSE_BRACE | (NEWLINE << 8))) return at + 1
        if (byteAt(skipSpace(at)) === CLOSE_BRACE) {
          at = skipSpace(skipSpace(at) + 1)
          return byteAt(at) === NEWLINE ? at : FAILED
        }
      }
      pendingValue = scanLabel(at)
      if (pendingValue === FAILED) return FAILED
    }
    at = scanValue(pendingValue, row)
  } while (at !== FAILED)
  return FAILED
}

/**
 * The hot loop: expected labels, each with a short plain string or a number. It stops at anything else.
 * It has no call and no inner loop, so that V8 keeps its state in registers; being exported keeps it so.
 */
export function scanUsualFields(at: usize, row: usize): usize {
  let previous = lastLabel
  let start: usize = 0
  while (true) {
    const text = v128.load(at)
    let label = follower(previous)
    start = 0
    if (inline.always(headMismatch(label, text)) !== 0) {
      label = runnerUp(previous)
      if (inline.always(headMismatch(label, text)) !== 0) break
    }
    const labelBytes = labelLength(label)
    if (labelBytes > 16) if (inline.always(tailDiffers(label, at + labelBytes))) break
    previous = label
    start = at + labelBytes

    const slot = labelSlot(label)
    const first = byteAt(start)
    if (first === QUOTE) {
      let stops = inline.always(textStops(start + 1))
      if (stops === 0) stops = inline.always(textStops(start + 17)) << 16
      const end = start + 1 + <usize>ctz(stops)
      if (byteAt(end) !== QUOTE) break
      if (slot !== 0) inline.always(setSlot(row + slot, start + 1, end, KIND_PLAIN))
      at = end + 1
      continue
    }

    // A sign costs no branch, and one mask finds both the point and the end.
    const digits = start + <usize>(first === MINUS)
    let stops = inline.always(nonDigits(digits))
    if ((stops & (stops - 1)) === 0) stops |= inline.always(nonDigits(digits + 16)) << 16
    const wholeDigits = <usize>ctz(stops)
    // No digit at all, or a leading zero.
    if (wholeDigits - 1 > (<usize>(byteAt(digits) !== ZERO)) << 4) break
    let end = digits + wholeDigits
    if (byteAt(end) === DOT) {
      end = digits + <usize>ctz(stops & (stops - 1))
      if (byteAt(end - 1) === DOT) break
    }
    if (byteAt(end) !== COMMA) if (byteAt(end) !== CLOSE_BRACE) break
    if (slot !== 0) inline.always(setSlot(row + slot, start, end, KIND_PLAIN))
    at = end
  }
  lastLabel = previous
  pendingValue = start
  return at
}

/** Reads a label that was not expected, and expects it next time. Returns where its value starts. */
function scanLabel(at: usize): usize {
  const lead = skipSpace(at)
  if (byteAt(lead) !== (lastLabel === NO_LABEL ? OPEN_BRACE : COMMA)) return FAILED
  const end = skipName(lead + 1)
  const label = end === FAILED ? NO_LABEL : findLabel(at, end)
  if (label === NO_LABEL) return FAILED
  noteFollower(lastLabel, label)
  lastLabel = label
  return end
}

function scanValue(start: usize, row: usize): usize {
  start = skipSpace(start)
  const end = skipValue(start, 2)
  const slot = labelSlot(lastLabel)
  if (slot === 0 || end === FAILED) return end
  const first = byteAt(start)
  if (first === QUOTE && skipPlainText(start + 1) === end - 1)
    setSlot(row + slot, start + 1, end - 1, KIND_PLAIN)
  else if (first === QUOTE || first === OPEN_BRACKET) setSlot(row + slot, start, end, KIND_ENCODED)
  else if (first === OPEN_BRACE || load<u32>(start) === NULL_WORD)
    setSlot(row + slot, start, end, KIND_ABSENT)
  else setSlot(row + slot, start, end, KIND_PLAIN)
  return end
}
