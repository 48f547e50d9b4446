import type { ByteString } from '../../format/bytes.ts'
import { SPELT_AS_KEY, SPELT_IN_CAPITALS, SPELT_OUT } from '../../format/run-table.ts'
import { contigPart, encodePart, keyPart, PART_END } from '../../format/sort-key.ts'
import type { ByteWriter } from '../../format/varint.ts'
import { MAX_KEY_BYTES, MAX_KEYS_PER_RECORD } from '../../limits.ts'
import { MalformedLine } from '../../records/record-format.ts'
import {
  KIND_ENCODED,
  KIND_PLAIN,
  type RecordScanner,
  SLOT_END,
  SLOT_KIND,
  SLOT_START,
} from '../../records/record-scanner.ts'
import { formatCount } from '../../wording.ts'

const DIFFERS_FROM_KEY = 1
const DIFFERS_FROM_CAPITALS = 2
const MAX_CACHED_CONTIGS = 10_000

/** A key or contig that went the slow way, through strings. */
interface EncodedPart {
  key: ByteString
  spelling: ByteString
  differences: number
}

/** The distinct values that the current record offers for one key. */
interface Choices {
  slotWords: readonly number[]
  count: number
  /** Where their slots are in the scanner's rows, when all are plain. */
  plainAt: Int32Array
  encoded: EncodedPart[] | undefined
  chosen: number
}

/** Writes the sort keys of a scanned record: one for each combination of its values. */
export class KeyWriter {
  /** Of the key written last. */
  keyBytes = 0
  spelling = SPELT_AS_KEY
  /** After `load` has found no combination: which key has no value. */
  missingKey = 0
  private readonly keys: Choices[]
  private readonly scanner: RecordScanner
  private readonly caseSensitive: boolean
  private readonly contigs = new Map<string, EncodedPart>()
  private contig: EncodedPart | undefined

  constructor(scanner: RecordScanner, slotWordsOfKeys: readonly number[][], caseSensitive: boolean) {
    this.scanner = scanner
    this.caseSensitive = caseSensitive
    this.keys = slotWordsOfKeys.map(slotWords => {
      return { slotWords, count: 0, plainAt: new Int32Array(slotWords.length), encoded: undefined, chosen: 0 }
    })
  }

  /** Takes up a record, and says how many times to call `writeNext`. */
  load(rowAt: number, contig: string | undefined): number {
    let combinations = 1
    for (let key = 0; key < this.keys.length; key++) {
      const choices = this.keys[key]!
      if (!this.choosePlain(choices, rowAt)) this.chooseEncoded(choices, rowAt)
      choices.chosen = 0
      combinations *= choices.count
      this.missingKey = key
      if (combinations === 0) return 0
    }
    if (combinations > MAX_KEYS_PER_RECORD) {
      throw new MalformedLine(
        `the record's arrays make ${formatCount(combinations)} combinations of keys, and the limit is ` +
          `${formatCount(MAX_KEYS_PER_RECORD)}. Split the record, or index fewer arrays at once.`,
      )
    }
    this.contig = contig === undefined ? undefined : this.encodeContig(contig)
    return combinations
  }

  /** Appends the next combination's sort key, and its spelling if that does not follow from the key. */
  writeNext(out: ByteWriter): void {
    const { keys, contig } = this
    const keyAt = out.length
    let differences = 0
    for (let key = 0; key < keys.length; key++) {
      const { encoded, plainAt, chosen } = keys[key]!
      differences |= encoded ? appendKey(out, encoded[chosen]!) : this.appendPlainKey(out, plainAt[chosen]!)
    }
    if (contig) differences |= appendKey(out, contig)
    this.keyBytes = out.length - keyAt

    if (!(differences & DIFFERS_FROM_KEY)) this.spelling = SPELT_AS_KEY
    else if (!(differences & DIFFERS_FROM_CAPITALS)) this.spelling = SPELT_IN_CAPITALS
    else {
      for (const { encoded, plainAt, chosen } of keys) {
        if (encoded) appendString(out, encoded[chosen]!.spelling)
        else this.appendPlain(out, plainAt[chosen]!)
      }
      if (contig) appendString(out, contig.spelling)
      this.spelling = SPELT_OUT + out.length - keyAt - this.keyBytes
    }

    for (let key = keys.length - 1; key >= 0 && ++keys[key]!.chosen === keys[key]!.count; key--) {
      keys[key]!.chosen = 0
    }
  }

  /** Gives up, for `chooseEncoded` to take over, on anything but plain values that cannot be equal. */
  private choosePlain(choices: Choices, rowAt: number): boolean {
    const { rows, text } = this.scanner
    const { plainAt } = choices
    let count = 0
    for (let i = 0; i < choices.slotWords.length; i++) {
      const slotAt = rowAt + choices.slotWords[i]!
      const kind = rows[slotAt + SLOT_KIND]
      if (kind === KIND_ENCODED) return false
      if (kind !== KIND_PLAIN) continue
      const start = rows[slotAt + SLOT_START]!
      const length = rows[slotAt + SLOT_END]! - start
      if (length > MAX_KEY_BYTES) return false
      for (let earlier = 0; earlier < count; earlier++) {
        const otherStart = rows[plainAt[earlier]! + SLOT_START]!
        if (rows[plainAt[earlier]! + SLOT_END]! - otherStart !== length) continue
        let same = 0
        while (same < length && (text[start + same]! | 32) === (text[otherStart + same]! | 32)) same++
        if (same === length) return false
      }
      plainAt[count++] = slotAt
    }
    choices.count = count
    choices.encoded = undefined
    return true
  }

  private chooseEncoded(choices: Choices, rowAt: number): void {
    const distinct = new Map<ByteString, EncodedPart>()
    for (const value of choices.slotWords.flatMap(word => this.scanner.fieldTexts(rowAt + word) ?? [])) {
      const key = keyPart(value, this.caseSensitive)
      if (!distinct.has(key)) distinct.set(key, toEncodedPart(key, value))
    }
    choices.encoded = [...distinct.values()]
    choices.count = distinct.size
  }

  private encodeContig(name: string): EncodedPart {
    let part = this.contigs.get(name)
    if (!part) {
      if (this.contigs.size === MAX_CACHED_CONTIGS) this.contigs.clear()
      this.contigs.set(name, (part = toEncodedPart(contigPart(name), name)))
    }
    return part
  }

  /** The byte form of `keyPart`, for printable ASCII. */
  private appendPlainKey(out: ByteWriter, slotAt: number): number {
    const { rows, textView: text } = this.scanner
    const start = rows[slotAt + SLOT_START]!
    const end = rows[slotAt + SLOT_END]!
    out.reserve(end - start + 1)
    const { view } = out
    let capitals = 0
    let smalls = 0
    // Four bytes at a time: one addition sets the top bit of those from a letter on, and another of those past it.
    for (let from = start, at = out.length; from < end; from += 4, at += 4) {
      const word = text.getInt32(from, true) & (end - from < 4 ? ~(-1 << (8 * (end - from))) : -1)
      const capitalBits = (word + 0x3f3f3f3f) & ~(word + 0x25252525) & 0x80808080
      capitals |= capitalBits
      smalls |= (word + 0x1f1f1f1f) & ~(word + 0x05050505) & 0x80808080
      view.setInt32(at, word | (capitalBits >>> 2), true)
    }
    out.length += end - start
    out.bytes[out.length++] = this.caseSensitive ? 1 : 0
    const differences = (capitals ? DIFFERS_FROM_KEY : 0) | (smalls ? DIFFERS_FROM_CAPITALS : 0)
    if (!this.caseSensitive) return differences
    this.appendPlain(out, slotAt)
    return DIFFERS_FROM_KEY | DIFFERS_FROM_CAPITALS
  }

  private appendPlain(out: ByteWriter, slotAt: number): void {
    const { rows, text } = this.scanner
    const end = rows[slotAt + SLOT_END]!
    let from = rows[slotAt + SLOT_START]!
    out.reserve(end - from + 1)
    while (from < end) out.bytes[out.length++] = text[from++]!
    out.bytes[out.length++] = 0
  }
}

function toEncodedPart(key: ByteString, value: string): EncodedPart {
  const spelling = encodePart(value) + PART_END
  if (spelling.length > MAX_KEY_BYTES + 1) {
    throw new MalformedLine(
      `a key is ${formatCount(spelling.length - 1)} bytes long, and the limit is ` +
        `${formatCount(MAX_KEY_BYTES)}. Shorten it, or index another field.`,
    )
  }
  const capitals = key.replace(/[a-z]+/g, letters => letters.toUpperCase())
  const differences =
    (spelling === key ? 0 : DIFFERS_FROM_KEY) | (spelling === capitals ? 0 : DIFFERS_FROM_CAPITALS)
  return { key, spelling, differences }
}

function appendKey(out: ByteWriter, part: EncodedPart): number {
  appendString(out, part.key)
  return part.differences
}

function appendString(out: ByteWriter, text: ByteString): void {
  out.reserve(text.length)
  for (let i = 0; i < text.length; i++) out.bytes[out.length++] = text.charCodeAt(i)
}
