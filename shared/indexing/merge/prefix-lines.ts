import type { Bytes } from '../../format/bytes.ts'
import type { SortedRuns } from '../../format/leaf-page.ts'
import { ID_ESCAPES, TERM_ESCAPES } from '../../format/prefix-terms.ts'
import { SPELT_IN_CAPITALS, SPELT_OUT } from '../../format/run-table.ts'
import { ByteWriter } from '../../format/varint.ts'

const HEX_DIGITS = Uint8Array.from('0123456789abcdef', digit => digit.charCodeAt(0))

/** The lines of a .ix, `term id,1`, for each distinct combination of the first `keyCount` keys. */
export function writePrefixLines({ table, sharedBytes }: SortedRuns, keyCount: number): Bytes {
  const out = new ByteWriter(64 * 1024)
  const text = table.text.bytes
  let previousBytes = 1
  for (let row = 0; row < table.length; row++) {
    if (sharedBytes[row]! >= previousBytes) continue
    const keyAt = table.keyAt[row]!
    const spelling = table.spelling[row]!
    const keyBytes = table.keyBytes[row]!
    out.reserve(3 * (2 * keyBytes + spelling) + 16)
    previousBytes = appendParts(out, text, keyAt, keyCount, TERM_ESCAPES, false) - keyAt
    out.bytes[out.length++] = 0x20
    const spellingAt = spelling >= SPELT_OUT ? keyAt + keyBytes : keyAt
    appendParts(out, text, spellingAt, keyCount, ID_ESCAPES, spelling === SPELT_IN_CAPITALS)
    out.bytes[out.length++] = 0x2c
    out.bytes[out.length++] = 0x31
    out.bytes[out.length++] = 0x0a
  }
  return out.written()
}

/** Writes parts with their end marks, bar the last, and returns where they end in `text`. */
function appendParts(
  out: ByteWriter,
  text: Uint8Array,
  from: number,
  partCount: number,
  escapes: Uint8Array,
  inCapitals: boolean,
): number {
  const { bytes } = out
  let at = out.length
  while (partCount > 0) {
    const byte = text[from++]!
    const mark = escapes[byte]!
    if (mark === 0) {
      bytes[at++] = inCapitals && (byte - 97) >>> 0 < 26 ? byte - 32 : byte
      continue
    }
    // A lone empty key keeps its end mark, since a term or an id cannot be empty.
    if (byte === 0 && --partCount === 0 && at > out.length) break
    bytes[at++] = mark
    bytes[at++] = HEX_DIGITS[byte >> 4]!
    bytes[at++] = HEX_DIGITS[byte & 15]!
  }
  out.length = at
  return from
}
