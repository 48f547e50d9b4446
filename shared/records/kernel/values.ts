// AssemblyScript. Each function takes the address where a JSON value starts and returns the address just
// past it, or FAILED. Text always ends in a newline, which stops every loop, with padding after it.

export const FAILED: usize = 0

export const NEWLINE: u32 = 0x0a
export const QUOTE: u32 = 0x22
export const COMMA: u32 = 0x2c
const COLON: u32 = 0x3a
export const OPEN_BRACE: u32 = 0x7b
export const CLOSE_BRACE: u32 = 0x7d
export const OPEN_BRACKET: u32 = 0x5b
export const MINUS: u32 = 0x2d
export const PLUS: u32 = 0x2b
export const DOT: u32 = 0x2e
export const ZERO: u32 = 0x30
const BACKSLASH: u32 = 0x5c

/** Deeper records go to the exact parser, which holds the real limit. */
const MAX_DEPTH = 64

// V8 rebuilds a vector constant at every use, which costs more than loading it.
export const TWOS = memory.data(16, 16)
export const PAST_SPACE = memory.data(16, 16)
export const BACKSLASHES = memory.data(16, 16)
export const ZERO_DIGITS = memory.data(16, 16)
/** Added to a digit's value, this sets the top bit only if the value is over nine. */
export const PAST_NINE = memory.data(16, 16)
v128.store(TWOS, i8x16.splat(2))
v128.store(PAST_SPACE, i8x16.splat(0x21))
v128.store(BACKSLASHES, i8x16.splat(<i8>BACKSLASH))
v128.store(ZERO_DIGITS, i8x16.splat(<i8>ZERO))
v128.store(PAST_NINE, i8x16.splat(0x7f - 9))

export function byteAt(at: usize): u32 {
  return load<u8>(at)
}

export function isDigit(byte: u32): bool {
  return byte - ZERO < 10
}

export function skipSpace(at: usize): usize {
  if (byteAt(at) > 0x20) return at
  for (let byte = byteAt(at); byte === 0x20 || byte === 0x09 || byte === 0x0d; byte = byteAt(at)) at++
  return at
}

/**
 * A bit for each byte that is a quote, a backslash, a control character or past ASCII.
 * Flipping one bit moves the quote down beside the controls, and a signed comparison adds the high bytes.
 */
export function stopsIn(bytes: v128, twos: v128, pastSpace: v128, backslashes: v128): u32 {
  return i8x16.bitmask(v128.or(i8x16.gt_s(pastSpace, v128.xor(bytes, twos)), i8x16.eq(bytes, backslashes)))
}

function textStops(at: usize): u32 {
  return inline.always(stopsIn(v128.load(at), v128.load(TWOS), v128.load(PAST_SPACE), v128.load(BACKSLASHES)))
}

export function skipPlainText(at: usize): usize {
  let stops = inline.always(textStops(at))
  for (; stops === 0; stops = inline.always(textStops(at))) at += 16
  return at + <usize>ctz(stops)
}

/** `at` is anywhere inside the string, between characters. */
function skipStringRest(at: usize): usize {
  while (at !== FAILED) {
    at = inline.always(skipPlainText(at))
    const byte = byteAt(at)
    if (byte === QUOTE) return at + 1
    at = byte === BACKSLASH ? skipEscape(at) : skipUtf8(at)
  }
  return FAILED
}

function skipEscape(at: usize): usize {
  const letter = byteAt(at + 1)
  if (letter === 0x75) {
    for (let digit = at + 2; digit < at + 6; digit++) {
      if (!isDigit(byteAt(digit)) && (byteAt(digit) | 0x20) - 0x61 >= 6) return FAILED
    }
    return at + 6
  }
  const isMark = letter === QUOTE || letter === BACKSLASH || letter === 0x2f
  const isControl =
    letter === 0x62 || letter === 0x66 || letter === 0x6e || letter === 0x72 || letter === 0x74
  return isMark || isControl ? at + 2 : FAILED
}

/** One character of two to four bytes. Overlong forms and surrogates fail, as they do in TextDecoder. */
export function skipUtf8(at: usize): usize {
  const lead = byteAt(at)
  if (lead < 0xc2 || lead > 0xf4) return FAILED
  const least: u32 = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80
  const greatest: u32 = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf
  if (byteAt(at + 1) < least || byteAt(at + 1) > greatest) return FAILED
  const end = at + <usize>(lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4)
  for (at += 2; at < end; at++) if ((byteAt(at) & 0xc0) !== 0x80) return FAILED
  return end
}

/** A bit for each byte that is not a digit. */
export function nonDigitsIn(bytes: v128, zeros: v128, pastNine: v128): u32 {
  return i8x16.bitmask(i8x16.add_sat_u(i8x16.sub(bytes, zeros), pastNine))
}

function nonDigits(at: usize): u32 {
  return inline.always(nonDigitsIn(v128.load(at), v128.load(ZERO_DIGITS), v128.load(PAST_NINE)))
}

/** Fails on a number of 32 bytes or more before its exponent. */
function skipNumber(at: usize): usize {
  const sign = <u32>(byteAt(at) === MINUS)
  // One mask finds both the point and the end, and a sign costs no branch.
  const stops = (inline.always(nonDigits(at)) | (inline.always(nonDigits(at + 16)) << 16)) & ~sign
  let length = ctz(stops)
  const hasLeadingZero = (<u32>(byteAt(at + sign) === ZERO)) & (<u32>(length > sign + 1))
  if (hasLeadingZero | (<u32>(length === sign))) return FAILED
  if (byteAt(at + length) === DOT) {
    const point = length
    length = ctz(stops & (stops - 1))
    if (length === point + 1) return FAILED
  }
  if (length === 32) return FAILED
  at += length
  if ((byteAt(at) | 0x20) !== 0x65) return at
  at += byteAt(at + 1) === MINUS || byteAt(at + 1) === PLUS ? 2 : 1
  if (!isDigit(byteAt(at))) return FAILED
  while (isDigit(byteAt(at))) at++
  return at
}

export const NULL_WORD: u32 = 0x6c6c756e

/** true, false, null, NaN, Infinity or -Infinity. */
function skipWord(at: usize): usize {
  const word = load<u32>(at)
  if (word === 0x65757274 || word === NULL_WORD) return at + 4
  if (word === 0x736c6166 && byteAt(at + 4) === 0x65) return at + 5
  if ((word & 0xffffff) === 0x4e614e) return at + 3
  if (byteAt(at) === MINUS) at++
  return load<u32>(at) === 0x69666e49 && load<u32>(at + 4) === 0x7974696e ? at + 8 : FAILED
}

/** A name and its colon, with any space around them. */
export function skipName(at: usize): usize {
  at = skipSpace(at)
  if (byteAt(at) !== QUOTE) return FAILED
  at = inline.always(skipStringRest(at + 1))
  if (at === FAILED) return FAILED
  at = skipSpace(at)
  return byteAt(at) === COLON ? skipSpace(at + 1) : FAILED
}

export function skipValue(at: usize, depth: i32): usize {
  const first = byteAt(at)
  if (first === QUOTE) return inline.always(skipStringRest(at + 1))
  if (isDigit(byteAt(at + <usize>(first === MINUS)))) return inline.always(skipNumber(at))
  if (first !== OPEN_BRACE && first !== OPEN_BRACKET) return skipWord(at)
  if (depth > MAX_DEPTH) return FAILED

  const close = first + 2
  at = skipSpace(at + 1)
  if (byteAt(at) === close) return at + 1
  while (true) {
    at = first === OPEN_BRACE ? inline.always(skipName(at)) : skipSpace(at)
    if (at !== FAILED) at = skipValue(at, depth + 1)
    if (at === FAILED) return FAILED
    at = skipSpace(at)
    if (byteAt(at) !== COMMA) return byteAt(at) === close ? at + 1 : FAILED
    at++
  }
}
