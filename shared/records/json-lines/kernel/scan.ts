// AssemblyScript. Checks each line to be one well-formed JSON object, and notes where the wanted fields
// are, in the row layout of record-scanner.ts. A line that it cannot vouch for is marked unsure.

import {
  findLabel,
  follower,
  forgetLabels,
  labelIsAt,
  labelLength,
  labelSlot,
  NO_LABEL,
  setFollower,
} from './labels'
import {
  byteAt,
  CLOSE_BRACE,
  COMMA,
  FAILED,
  isDigit,
  MINUS,
  NEWLINE,
  NULL_WORD,
  OPEN_BRACE,
  OPEN_BRACKET,
  prepareVectors,
  QUOTE,
  skipName,
  skipNumber,
  skipPlainText,
  skipSpace,
  skipStringRest,
  skipValue,
} from './values'

export { forgetLabels }

const STATE_RECORD = 0
const STATE_BLANK = 1
const STATE_UNSURE = 2
const KIND_ABSENT = 0
const KIND_PLAIN = 1
const KIND_ENCODED = 2

/** Returns the first address that the host may use. */
export function prepare(): usize {
  prepareVectors()
  forgetLabels()
  return (__heap_base + 63) & ~63
}

/** Each row starts as a copy of `defaults`. Returns how many rows it filled. */
export function scan(
  at: usize,
  end: usize,
  defaults: usize,
  rows: usize,
  rowBytes: usize,
  maxRows: i32,
): i32 {
  let count = 0
  for (let row = rows; at < end && count < maxRows; row += rowBytes) {
    for (let word: usize = 16; word < rowBytes; word += 16) v128.store(row + word, v128.load(defaults + word))
    let state = STATE_RECORD
    let next = scanRecord(at, row)
    if (next === FAILED) {
      next = skipSpace(at)
      state = byteAt(next) === NEWLINE ? STATE_BLANK : STATE_UNSURE
      while (byteAt(next) !== NEWLINE) next++
    }
    store<usize>(row, at, 0)
    at = next + 1
    store<usize>(row, at, 4)
    store<i32>(row, state, 8)
    count++
  }
  return count
}

/** Returns the address of the line's newline. */
function scanRecord(at: usize, row: usize): usize {
  let previous = NO_LABEL
  do {
    let label = follower(previous)
    if (!inline.always(labelIsAt(label, at))) {
      const lead = skipSpace(at)
      if (previous !== NO_LABEL && byteAt(lead) === CLOSE_BRACE) return endRecord(lead)
      if (byteAt(lead) !== (previous === NO_LABEL ? OPEN_BRACE : COMMA)) return FAILED
      const labelEnd = skipName(lead + 1)
      label = labelEnd === FAILED ? NO_LABEL : findLabel(at, labelEnd)
      if (label === NO_LABEL) return FAILED
      setFollower(previous, label)
    }
    previous = label

    let start = at + labelLength(label)
    let kind = KIND_PLAIN
    let quoteBytes: usize = 0
    const first = byteAt(start)
    if (first === QUOTE) {
      at = inline.always(skipPlainText(start + 1))
      if (byteAt(at) === QUOTE) {
        at++
        quoteBytes = 1
      } else {
        at = skipStringRest(at)
        kind = KIND_ENCODED
      }
    } else if (isDigit(byteAt(start + <usize>(first === MINUS)))) {
      at = inline.always(skipNumber(start))
    } else {
      start = skipSpace(start)
      at = skipValue(start, 2)
      const opener = byteAt(start)
      if (opener === QUOTE || opener === OPEN_BRACKET) kind = KIND_ENCODED
      else if (opener === OPEN_BRACE || load<u32>(start) === NULL_WORD) kind = KIND_ABSENT
    }
    if (at === FAILED) return FAILED

    const slot = labelSlot(label)
    if (slot !== 0) {
      store<usize>(row + slot, start + quoteBytes, 0)
      store<usize>(row + slot, at - quoteBytes, 4)
      store<i32>(row + slot, kind, 8)
    }
  } while (byteAt(at) !== CLOSE_BRACE)
  return inline.always(endRecord(at))
}

function endRecord(closeBrace: usize): usize {
  const end = skipSpace(closeBrace + 1)
  return byteAt(end) === NEWLINE ? end : FAILED
}
