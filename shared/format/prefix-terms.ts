import type { ByteString } from './bytes.ts'
import { decodeParts, PART_END } from './sort-key.ts'

// trix lower-cases what it is asked, splits at spaces and commas, and miscounts anything but ASCII.
// So terms and ids are escaped. Each escape mark sorts among the bytes that it stands for, which keeps
// terms in the order of their sort keys and lets one sorted stream feed both the tree and the .ix.

/** A .ix is checksummed in blocks of this size. */
export const PREFIX_BLOCK_BYTES = 16 * 1024

/** For each byte, the mark that escapes it in a term, or 0. */
export const TERM_ESCAPES = Uint8Array.from({ length: 256 }, (_, byte) => {
  if (byte <= 0x25) return 0x25 // %
  if (byte >= 0x40 && byte <= 0x5a) return 0x40 // @, and the capitals of a case-sensitive key
  return byte >= 0x7e ? 0x7e : 0 // ~
})

/** The same for an id, which is plain percent-encoding. */
export const ID_ESCAPES = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte <= 0x25 || byte === 0x2c || byte >= 0x7f ? 0x25 : 0,
)

/** The term for the start of a sort key. */
export function encodeTerm(key: ByteString): string {
  return key.replace(/[^]/g, char => {
    const byte = char.charCodeAt(0)
    const mark = TERM_ESCAPES[byte]!
    return mark === 0 ? char : String.fromCharCode(mark) + byte.toString(16).padStart(2, '0')
  })
}

/** The `keyCount` keys in an id, as the data spells them. */
export function decodeId(id: string, keyCount: number): string[] {
  if (!id.includes('%')) return [id]
  const spelling = id.replace(/%(..)/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
  return decodeParts(spelling + PART_END).slice(0, keyCount)
}
