// AssemblyScript. The two hot loops. Each moves past one field on every line that has `pattern` next, and says
// how many lines it moved. They make no call, so V8 keeps their state in registers; being exported keeps it so.

import { KIND_PLAIN, setSlot } from './rows'
import {
  BACKSLASHES,
  byteAt,
  DOT,
  MINUS,
  nonDigitsIn,
  PAST_NINE,
  PAST_SPACE,
  PLUS,
  QUOTE,
  stopsIn,
  TWOS,
  ZERO,
  ZERO_DIGITS,
} from './values'

// A cursor is the address of a line's next label, and then that of its row.
export const CURSOR_ROW: usize = 4
export const CURSOR_BYTES: usize = 8
export const MAX_PATTERN_BYTES: usize = 32

/** For strings of printable ASCII with no escape. The pattern ends with the opening quote. */
export function passTexts(first: usize, last: usize, pattern: usize, patternBytes: usize, slot: usize): i32 {
  // Each gets a copy of the loop, and the usual one has no test for the rare cases.
  return patternBytes <= 16 && slot === 0
    ? inline.always(textLoop(first, last, pattern, patternBytes, false, 0))
    : inline.always(textLoop(first, last, pattern, patternBytes, patternBytes > 16, slot))
}

export function passNumbers(
  first: usize,
  last: usize,
  pattern: usize,
  patternBytes: usize,
  slot: usize,
): i32 {
  return patternBytes <= 16 && slot === 0
    ? inline.always(numberLoop(first, last, pattern, patternBytes, false, 0))
    : inline.always(numberLoop(first, last, pattern, patternBytes, patternBytes > 16, slot))
}

function textLoop(
  first: usize,
  last: usize,
  pattern: usize,
  patternBytes: usize,
  isLong: bool,
  slot: usize,
): i32 {
  const head = v128.load(pattern)
  const tail = v128.load(pattern + patternBytes - 16)
  const headBits = (1 << min(<i32>patternBytes, 16)) - 1
  const twos = v128.load(TWOS)
  const pastSpace = v128.load(PAST_SPACE)
  const backslashes = v128.load(BACKSLASHES)
  let moved = 0
  for (let cursor = first; cursor < last; cursor += CURSOR_BYTES) {
    const at = load<usize>(cursor)
    if (~i8x16.bitmask(i8x16.eq(v128.load(at), head)) & headBits) continue
    const start = at + patternBytes
    if (isLong) if (v128.any_true(v128.xor(v128.load(start - 16), tail))) continue
    let end = start
    let stops = inline.always(stopsIn(v128.load(end), twos, pastSpace, backslashes))
    while (stops === 0) stops = inline.always(stopsIn(v128.load((end += 16)), twos, pastSpace, backslashes))
    end += <usize>ctz(stops)
    if (byteAt(end) !== QUOTE) continue
    if (slot !== 0) inline.always(setSlot(load<usize>(cursor, CURSOR_ROW) + slot, start, end, KIND_PLAIN))
    store<usize>(cursor, end + 1)
    moved++
  }
  return moved
}

function numberLoop(
  first: usize,
  last: usize,
  pattern: usize,
  patternBytes: usize,
  isLong: bool,
  slot: usize,
): i32 {
  const head = v128.load(pattern)
  const tail = v128.load(pattern + patternBytes - 16)
  const headBits = (1 << min(<i32>patternBytes, 16)) - 1
  const zeros = v128.load(ZERO_DIGITS)
  const pastNine = v128.load(PAST_NINE)
  let moved = 0
  for (let cursor = first; cursor < last; cursor += CURSOR_BYTES) {
    const at = load<usize>(cursor)
    if (~i8x16.bitmask(i8x16.eq(v128.load(at), head)) & headBits) continue
    const start = at + patternBytes
    if (isLong) if (v128.any_true(v128.xor(v128.load(start - 16), tail))) continue

    const digits = start + <usize>(byteAt(start) === MINUS)
    let end = digits + 1
    let hasPoint = true
    // Most numbers have one digit before the point, and one test finds both.
    if (<u32>load<u16>(digits) - (ZERO | (DOT << 8)) >= 10) {
      const wholeDigits = <usize>ctz(inline.always(nonDigitsIn(v128.load(digits), zeros, pastNine)))
      if (wholeDigits - 1 >= 16) continue
      if (byteAt(digits) === ZERO) if (wholeDigits > 1) continue
      end = digits + wholeDigits
      hasPoint = byteAt(end) === DOT
    }
    if (hasPoint) {
      let stops = inline.always(nonDigitsIn(v128.load(++end), zeros, pastNine))
      if (stops & 1) continue
      if (stops === 0) {
        stops = inline.always(nonDigitsIn(v128.load((end += 16)), zeros, pastNine))
        if (stops === 0) continue
      }
      end += <usize>ctz(stops)
    }
    if ((byteAt(end) | 0x20) === 0x65) {
      const sign = byteAt(++end)
      end += (<usize>(sign === MINUS)) | (<usize>(sign === PLUS))
      const powerDigits = <usize>ctz(inline.always(nonDigitsIn(v128.load(end), zeros, pastNine)))
      if (powerDigits - 1 >= 16) continue
      end += powerDigits
    }
    if (slot !== 0) inline.always(setSlot(load<usize>(cursor, CURSOR_ROW) + slot, start, end, KIND_PLAIN))
    store<usize>(cursor, end)
    moved++
  }
  return moved
}
