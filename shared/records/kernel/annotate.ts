// AssemblyScript. The notes on a row that spare the host from looking at the text of most records.

import {
  ALL_CHANGED,
  HEADER_BYTES,
  KIND_ABSENT,
  KIND_PLAIN,
  lineState,
  SLOT_BYTES,
  STATE_RECORD,
} from './rows'
import { PAST_NINE, ZERO_DIGITS } from './values'

const NOT_A_NUMBER = -1

/** Sixteen zeros and then sixteen ones: a load from offset n keeps the last n bytes of a vector. */
const TAIL_MASKS = memory.data<u64>([0, 0, u64.MAX_VALUE, u64.MAX_VALUE], 16)
const PAIR_WEIGHTS = memory.data<u8>([1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10], 16)
const QUAD_WEIGHTS = memory.data<i16>([100, 1, 100, 1, 100, 1, 100, 1], 16)
const OCTET_WEIGHTS = memory.data<i16>([10000, 1, 10000, 1, 10000, 1, 10000, 1], 16)

/** For the first slots and a spare, the last row's value: its last 16 bytes, its length and kind, its number. */
const KEPT_SLOTS: usize = 32
const lastValues = memory.data(<i32>(KEPT_SLOTS + 1) * 32, 16)
let followsRecord = false

export function forgetLastRow(): void {
  followsRecord = false
  // As a shape, -1 matches no value.
  memory.fill(lastValues, 0xff, (KEPT_SLOTS + 1) * 32)
}

/**
 * Notes which slots differ from the row before, and the value of each that is a small whole number.
 * Says whether every row is a record.
 */
export function annotateRows(rows: usize, rowsEnd: usize, rowBytes: usize): bool {
  let isAllRecords = true
  let wasRecord = followsRecord
  for (let row = rows; row < rowsEnd; row += rowBytes) {
    if (!wasRecord) store<i32>(row, ALL_CHANGED, 12)
    wasRecord = inline.always(lineState(row)) === STATE_RECORD
    if (!wasRecord) isAllRecords = false
  }
  followsRecord = wasRecord
  for (let offset = HEADER_BYTES; offset < rowBytes; offset += SLOT_BYTES) {
    annotateSlot(rows, rowsEnd, rowBytes, offset)
  }
  return isAllRecords
}

function annotateSlot(rows: usize, rowsEnd: usize, rowBytes: usize, offset: usize): void {
  const bit = 1 << min(i32((offset - HEADER_BYTES) / SLOT_BYTES), 31)
  const last = lastValues + 2 * min(offset - HEADER_BYTES, KEPT_SLOTS * SLOT_BYTES)
  let previousTail = v128.load(last)
  let previousShape = offset - HEADER_BYTES < KEPT_SLOTS * SLOT_BYTES ? load<i32>(last, 16) : -1
  let previousEnd: usize = 0
  let value = load<i32>(last, 20)
  for (let slot = rows + offset, slotsEnd = rowsEnd + offset; slot < slotsEnd; slot += rowBytes) {
    const kind = load<i32>(slot, 8)
    const end = max<usize>(load<usize>(slot, 4), 16)
    const length: usize = kind === KIND_ABSENT ? 0 : end - load<usize>(slot, 0)
    const shape = (<i32>(length << 2)) | kind
    const mask = v128.load(TAIL_MASKS + min<usize>(length, 16))
    const tail = v128.and(v128.load(end - 16), mask)
    const endsAlike = shape === previousShape && i8x16.bitmask(i8x16.eq(tail, previousTail)) === 0xffff
    if (endsAlike && length <= 16) {
      store<i32>(slot, value, 12)
      if (kind === KIND_PLAIN) slot = inline.always(followValue(slot, slotsEnd, rowBytes, length, value))
      continue
    }
    if (!endsAlike || !inline.always(haveSameStart(end, previousEnd, length))) {
      store<i32>(slot - offset, load<i32>(slot - offset, 12) | bit, 12)
      value = NOT_A_NUMBER
      if (kind === KIND_PLAIN) if (length - 1 < 16) value = inline.always(wholeNumber(tail, mask))
    }
    store<i32>(slot, value, 12)
    previousTail = tail
    previousShape = shape
    previousEnd = end
  }
  // The text may be gone by the next batch, so only a value that its tail holds whole can be compared then.
  v128.store(last, previousTail)
  store<i32>(last, previousShape >> 2 <= 16 ? previousShape : -1, 16)
  store<i32>(last, value, 20)
}

/** A short plain value that came twice will likely come again, and this loop is half as long. Gives its last slot. */
function followValue(slot: usize, slotsEnd: usize, rowBytes: usize, length: usize, value: i32): usize {
  const text = v128.load(load<usize>(slot))
  const ignored = (0xffff << (<i32>length)) & 0xffff
  for (slot += rowBytes; slot < slotsEnd; slot += rowBytes) {
    const start = load<usize>(slot)
    const same = i8x16.bitmask(i8x16.eq(v128.load(start), text)) | ignored
    if (
      (same ^ 0xffff) |
      (load<i32>(slot, 8) ^ KIND_PLAIN) |
      (<i32>((load<usize>(slot, 4) - start) ^ length))
    )
      break
    store<i32>(slot, value, 12)
  }
  return slot - rowBytes
}

/** Compares all but the last 16 bytes of two values of this length. */
function haveSameStart(end: usize, otherEnd: usize, length: usize): bool {
  for (let back = length; back > 16; back -= 16) {
    if (v128.any_true(v128.xor(v128.load(end - back), v128.load(otherEnd - back)))) return false
  }
  return true
}

/** Adds up right-aligned digits in pairs, then fours, then eights. */
function wholeNumber(tail: v128, mask: v128): i32 {
  const digits = v128.and(i8x16.sub(tail, v128.load(ZERO_DIGITS)), mask)
  if (i8x16.bitmask(i8x16.add_sat_u(digits, v128.load(PAST_NINE))) !== 0) return NOT_A_NUMBER
  const pairs = i16x8.shr_u(i16x8.mul(digits, v128.load(PAIR_WEIGHTS)), 8)
  const quads = i32x4.dot_i16x8_s(pairs, v128.load(QUAD_WEIGHTS))
  const octets = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(quads, quads), v128.load(OCTET_WEIGHTS))
  const high = i32x4.extract_lane(octets, 0)
  return high > 20 ? NOT_A_NUMBER : high * 100_000_000 + i32x4.extract_lane(octets, 1)
}
