// AssemblyScript. A stable radix sort of entries by the 64-bit word that each starts with.

import { ENTRY_BYTES } from './runs'

/** Below this, insertion beats a pass over the buckets. */
const SMALL_GROUP: usize = 20
const FIELD_BITS: u64 = 8
const MAX_DIGIT_BITS: u64 = 12
const LEVEL_BYTES: usize = 4 << (<usize>MAX_DIGIT_BITS)
/** Each level settles a field or more. */
const LEVELS: usize = 8

const bucketEnds = memory.data(<i32>(LEVELS * LEVEL_BYTES), 16)

/** `spare` has room for as many entries. */
export function sortWords(from: usize, to: usize, spare: usize, level: usize): void {
  const count = (to - from) / ENTRY_BYTES
  if (count < SMALL_GROUP) return insertWords(from, to)
  let differing: u64 = 0
  let stepsBack = 0
  for (let entry = from + ENTRY_BYTES; entry < to; entry += ENTRY_BYTES) {
    const previous = load<u64>(entry - ENTRY_BYTES)
    differing |= load<u64>(entry) ^ previous
    stepsBack |= <i32>(load<u64>(entry) < previous)
  }
  if (!stepsBack) return

  // A digit is made of bits that differ, of which a byte of text may have only four. So it joins two fields.
  const highShift = fieldShift(differing, FIELD_BITS)
  const highBits = 64 - clz(differing) - highShift
  const rest = differing & (((<u64>1) << highShift) - 1)
  const digitBits = min<u64>(31 - clz(<u32>count), MAX_DIGIT_BITS)
  const hasLow = rest !== 0 && digitBits > highBits
  const lowShift = hasLow ? fieldShift(rest, digitBits - highBits) : 0
  const lowBits = hasLow ? 64 - clz(rest) - lowShift : 0

  const ends = bucketEnds + level * LEVEL_BYTES
  const endsEnd = ends + usize(u64(4) << (highBits + lowBits))
  const highMask = ((((<u64>1) << highBits) - 1) << lowBits) << 2
  const lowMask = (((<u64>1) << lowBits) - 1) << 2
  distribute(from, to, spare, ends, endsEnd, highShift - lowBits - 2, highMask, lowShift - 2, lowMask)
  for (let bucket = ends, start = from; bucket < endsEnd; bucket += 4) {
    const end = load<usize>(bucket) - spare + from
    if (end - start > ENTRY_BYTES && rest !== 0) sortWords(start, end, spare, level + 1)
    start = end
  }
}

/** The lowest bit that is set among the `bits` from the highest one down. */
function fieldShift(differing: u64, bits: u64): u64 {
  const below = max(64 - clz(differing), bits) - bits
  return below + ctz(differing >> below)
}

/** Rotations and masks turn a word into its bucket's offset. */
function distribute(
  from: usize,
  to: usize,
  spare: usize,
  ends: usize,
  endsEnd: usize,
  highTurn: u64,
  highMask: u64,
  lowTurn: u64,
  lowMask: u64,
): void {
  for (let bucket = ends; bucket < endsEnd; bucket += 16) v128.store(bucket, i32x4.splat(0))
  for (let entry = from; entry < to; entry += ENTRY_BYTES) {
    const word = load<u64>(entry)
    const bucket = ends + <usize>((rotr(word, highTurn) & highMask) | (rotr(word, lowTurn) & lowMask))
    store<usize>(bucket, load<usize>(bucket) + ENTRY_BYTES)
  }
  for (let bucket = ends, at = spare; bucket < endsEnd; bucket += 4) {
    const bytes = load<usize>(bucket)
    store<usize>(bucket, at)
    at += bytes
  }
  for (let entry = from; entry < to; entry += ENTRY_BYTES) {
    const word = load<u64>(entry)
    const bucket = ends + <usize>((rotr(word, highTurn) & highMask) | (rotr(word, lowTurn) & lowMask))
    const at = load<usize>(bucket)
    v128.store(at, v128.load(entry))
    store<usize>(bucket, at + ENTRY_BYTES)
  }
  memory.copy(from, spare, to - from)
}

function insertWords(from: usize, to: usize): void {
  for (let entry = from + ENTRY_BYTES; entry < to; entry += ENTRY_BYTES) {
    const word = load<u64>(entry)
    const whole = v128.load(entry)
    let at = entry
    for (; at > from && load<u64>(at - ENTRY_BYTES) > word; at -= ENTRY_BYTES)
      v128.store(at, v128.load(at - ENTRY_BYTES))
    v128.store(at, whole)
  }
}
