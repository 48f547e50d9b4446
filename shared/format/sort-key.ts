import { foldKey } from '../schema/keys.ts'
import { normalizeContig } from '../schema/locus.ts'
import { type ByteString, decodeUtf8, encodeUtf8, fromByteString, toByteString } from './bytes.ts'

// A sort key is a run's keys and then its contig, each ended by a zero byte. A spelling has the same layout
// and holds the text as the record had it. Comparing sort keys as bytes compares them part by part.

export const PART_END = '\0'
/** In a case-sensitive index this stands between a key's folded and exact forms. */
export const EXACT_MARK = '\x01'

/** UTF-8 in which bytes 0 to 2 are escaped, in a way that keeps their order. */
export function encodePart(text: string): ByteString {
  if (/^[ -~]*$/.test(text)) return text
  // oxlint-disable-next-line no-control-regex
  return toByteString(encodeUtf8(text)).replace(/[\0-\x02]/g, byte => `\x02${shift(byte, 3)}`)
}

export function decodeParts(spelling: ByteString): string[] {
  const parts = spelling.split(PART_END).slice(0, -1)
  // oxlint-disable-next-line no-control-regex
  const unescape = (part: ByteString): ByteString => part.replace(/\x02[^]/g, pair => shift(pair[1]!, -3))
  return parts.map(part => (/^[ -~]*$/.test(part) ? part : decodeUtf8(fromByteString(unescape(part)))))
}

function shift(byte: ByteString, by: number): ByteString {
  return String.fromCharCode(byte.charCodeAt(0) + by)
}

/** One key of a sort key, with its end mark. The folded form leads even where case counts, to set the order. */
export function keyPart(key: string, caseSensitive: boolean): ByteString {
  return encodePart(foldKey(key)) + (caseSensitive ? EXACT_MARK + encodePart(key) : '') + PART_END
}

export function contigPart(contig: string): ByteString {
  return encodePart(normalizeContig(contig)) + PART_END
}

export function sortKey(keys: readonly string[], caseSensitive: boolean, contig?: string): ByteString {
  return (
    keys.map(key => keyPart(key, caseSensitive)).join('') + (contig === undefined ? '' : contigPart(contig))
  )
}

/** A run's place in the tree's order. */
export interface SortPosition {
  key: ByteString
  start: number
  file: number
  offset: number
}

export function comparePositions(a: SortPosition, b: SortPosition): number {
  if (a.key !== b.key) return a.key < b.key ? -1 : 1
  return a.start - b.start || a.file - b.file || a.offset - b.offset
}
