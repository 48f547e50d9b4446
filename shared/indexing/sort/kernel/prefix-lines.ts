// AssemblyScript. The lines of a .ix, `term id,1`. format/prefix-terms.ts says how they are escaped.

import {
  ENTRY_BYTES,
  ENTRY_RUN,
  ENTRY_SHARED,
  entryOf,
  KEY_BYTES,
  keyOffset,
  nameBytes,
  outbox,
  reserve,
  SPELLING,
  SPELT_IN_CAPITALS,
  SPELT_OUT,
} from './runs'

const SPACE: u8 = 0x20
/** `,1` and a newline. */
const LINE_END: u32 = 0x0a312c
const RESERVE_STEP_BYTES: usize = 64 * 1024

const STRETCH_BYTES = ENTRY_BYTES * 1024

let reserved: usize = 0
/** Of the last line's keys. A run that shares so many with the one before has no line. */
let previousBytes: usize = 0

const termEscapes = memory.data(512, 16)
const idEscapes = termEscapes + 256

/** Where the host puts the escape marks for terms, and then those for ids. */
export function escapeTables(): usize {
  return termEscapes
}

/** Writes to the outbox a line for each distinct combination of the first `keyCount` keys. Returns their length. */
export function writePrefixLines(keyCount: usize): usize {
  const last = outbox()
  let out = (reserved = last)
  previousBytes = 1
  for (let from = entryOf(0); from < last; from += STRETCH_BYTES)
    out = putLines(out, from, min(from + STRETCH_BYTES, last), keyCount)
  return out - last
}

/** V8 switches to optimised code only between calls, so the work is cut into many. Being exported keeps it so. */
export function putLines(out: usize, from: usize, to: usize, keyCount: usize): usize {
  for (let entry = from; entry < to; entry += ENTRY_BYTES) {
    if (load<usize>(entry, ENTRY_SHARED) >= previousBytes) continue
    const run = load<usize>(entry, ENTRY_RUN)
    const most = out + 6 * inline.always(nameBytes(run))
    if (most > reserved) reserve((reserved = most + RESERVE_STEP_BYTES))

    const key = run + keyOffset
    const spelling = load<u32>(run, SPELLING)
    const id = spelling >= SPELT_OUT ? key + load<usize>(run, KEY_BYTES) : key
    previousBytes = inline.always(partsBytes(key, keyCount))
    const idBytes = id === key ? previousBytes : inline.always(partsBytes(id, keyCount))
    out = inline.always(putEscaped(out, key, previousBytes, termEscapes, false))
    store<u8>(out, SPACE)
    out = inline.always(putEscaped(out + 1, id, idBytes, idEscapes, spelling === SPELT_IN_CAPITALS))
    store<u32>(out, LINE_END)
    out += 3
  }
  return out
}

/** With their end marks. */
function partsBytes(parts: usize, count: usize): usize {
  let at = parts
  while (count > 0) {
    const ends = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(0)))
    at += <usize>min(ctz(ends) + 1, 16)
    count -= <usize>(ends !== 0)
  }
  return at - parts
}

function putEscaped(out: usize, at: usize, bytes: usize, escapes: usize, inCapitals: bool): usize {
  // The last end mark is left out, but a lone empty key keeps it, since a term or an id cannot be empty.
  const end = at + max<usize>(bytes - 1, 1)
  while (at < end) {
    // No table escapes a small letter or a byte from `-` to `?`, and most keys have nothing else.
    const text = v128.load(at)
    const letters = inline.always(isWithin(text, 0x61, 26))
    const plain = i8x16.bitmask(v128.or(letters, inline.always(isWithin(text, 0x2d, 19))))
    v128.store(out, inCapitals ? v128.xor(text, v128.and(letters, i8x16.splat(0x20))) : text)
    const plainBytes = min(<usize>ctz(~plain), end - at)
    out += plainBytes
    at += plainBytes
    if (at === end || plainBytes === 16) continue

    const byte = load<u8>(at++)
    const mark = load<u8>(escapes + byte)
    store<u8>(out++, mark || byte)
    if (mark === 0) continue
    store<u8>(out++, inline.always(hexDigit(byte >> 4)))
    store<u8>(out++, inline.always(hexDigit(byte & 15)))
  }
  return out
}

function isWithin(text: v128, least: u8, count: u8): v128 {
  return i8x16.gt_s(i8x16.splat(<i8>(count - 128)), i8x16.add(text, i8x16.splat(<i8>(128 - least))))
}

function hexDigit(value: u8): u8 {
  return value + (value < 10 ? 0x30 : 0x57)
}
