import { encodeUtf8, toByteString } from '../format/bytes.ts'
import { encodeTerm } from '../format/prefix-terms.ts'
import { jsonLines } from '../records/json-lines/format.ts'
import type { DataRecord } from '../records/record-format.ts'
import { foldKey } from '../schema/keys.ts'

/** Letters of the scripts that put no spaces between words. */
const UNSPACED = String.raw`(?=[\p{L}\p{N}\p{M}])[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Thai}]`
const WORD = new RegExp(String.raw`(?:${UNSPACED})+|(?:(?!${UNSPACED})[\p{L}\p{N}\p{M}])+`, 'gu')
/** As much of such a word as its term holds. */
const UNSPACED_START = new RegExp(`^(?:${UNSPACED}){1,6}`, 'u')
const MAX_TERM_CHARS = 255

/** The folded words of a text. */
export function splitWords(text: string): string[] {
  const folded = foldKey(text)
  return folded.match(/^[ -~]*$/.test(folded) ? /[a-z\d]+/g : WORD) ?? []
}

/** The words by which a record is found. In an unspaced script, one may start at any letter. */
export function recordWords(line: string, record: DataRecord, fields: readonly string[]): string[] {
  const reader = jsonLines.fieldReader(line, record)
  const words = splitWords(fields.flatMap(field => reader.nestedTexts(field) ?? []).join(' '))
  return words.flatMap(word =>
    UNSPACED_START.test(word) ? Array.from(word.matchAll(/./gu), ({ index }) => word.slice(index)) : word,
  )
}

/** A word as the .ix has it: in ASCII, and cut short. The term of a word's start is the start of its term. */
export function termOf(word: string): string {
  const kept = UNSPACED_START.exec(word)?.[0] ?? word
  const term = /^\w+$/.test(kept) ? kept : encodeTerm(toByteString(encodeUtf8(kept)))
  return term.slice(0, MAX_TERM_CHARS)
}
