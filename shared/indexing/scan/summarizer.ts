import type { RunTable } from '../../format/run-table.ts'
import { codeAbove, codeBelow, joinCodes } from '../../format/summary.ts'
import { extremeLevel } from '../../records/numbers.ts'
import {
  KIND_ABSENT,
  KIND_PLAIN,
  type RecordScanner,
  SLOT_END,
  SLOT_KIND,
  SLOT_START,
} from '../../records/record-scanner.ts'

/** Reading digits in a loop is off by far less than this share, which is added on the outside. */
const MARGIN = 1e-12
const MAX_QUICK_BYTES = 30
const MAX_QUICK_POWER = 250
const POWERS_OF_TEN = Float64Array.from({ length: 2 * MAX_QUICK_POWER + 1 }, (_, i) =>
  Number(`1e${i - MAX_QUICK_POWER}`),
)

/** Keeps runs' summaries up to date with the rows that join them. */
export class Summarizer {
  private readonly scanner: RecordScanner
  private readonly slotWords: readonly number[]
  private readonly table: RunTable
  /** A row's least and greatest level, which differ for an array. Returning a double from a call would box it. */
  private readonly level = new Float64Array(2)

  constructor(scanner: RecordScanner, slotWords: readonly number[], table: RunTable) {
    this.scanner = scanner
    this.slotWords = slotWords
    this.table = table
  }

  /** Adds the scanner's rows from word `fromAt` up to `toAt` to a run. */
  add(run: number, fromAt: number, toAt: number): void {
    const { slotWords, level } = this
    const { rowWords } = this.scanner
    for (let field = 0; field < slotWords.length; field++) {
      let least = Infinity
      let greatest = -Infinity
      for (let rowAt = fromAt; rowAt < toAt; rowAt += rowWords) {
        this.readLevel(rowAt + slotWords[field]!)
        if (level[0]! < least) least = level[0]!
        if (level[1]! > greatest) greatest = level[1]!
      }
      if (least > greatest) continue
      const [leasts, greatests] = [this.table.summaries[2 * field]!, this.table.summaries[2 * field + 1]!]
      leasts[run] = joinCodes(leasts[run]!, codeBelow(least * (least > 0 ? 1 - MARGIN : 1 + MARGIN)), 0)
      greatests[run] = joinCodes(
        greatests[run]!,
        codeAbove(greatest * (greatest > 0 ? 1 + MARGIN : 1 - MARGIN)),
        1,
      )
    }
  }

  private readLevel(slotAt: number): void {
    const kind = this.scanner.rows[slotAt + SLOT_KIND]
    if (kind === KIND_PLAIN && this.readQuickly(slotAt)) return
    const texts = kind === KIND_ABSENT ? undefined : this.scanner.fieldTexts(slotAt)
    this.level[0] = extremeLevel(texts, false)
    this.level[1] = typeof texts === 'string' ? this.level[0] : extremeLevel(texts, true)
  }

  /** Reads an ordinary number with no string, or says that it cannot. */
  private readQuickly(slotAt: number): boolean {
    const { rows, text } = this.scanner
    const start = rows[slotAt + SLOT_START]!
    const end = rows[slotAt + SLOT_END]!
    const digitsStart = start + Number(text[start] === 0x2d)
    if (digitsStart >= end || end - start > MAX_QUICK_BYTES || (text[digitsStart]! - 48) >>> 0 > 9)
      return false
    let at = digitsStart
    let digits = 0
    let pointAt = -1
    for (; at < end; at++) {
      const digit = text[at]! - 48
      if (digit >>> 0 < 10) digits = digits * 10 + digit
      else if (digit === -2 && pointAt < 0) pointAt = at
      else break
    }
    let power = pointAt < 0 ? 0 : pointAt + 1 - at
    if (at < end) {
      if ((text[at++]! | 32) !== 0x65) return false
      const sign = text[at] === 0x2d ? -1 : 1
      if (text[at] === 0x2d || text[at] === 0x2b) at++
      if (at >= end) return false
      let exponent = 0
      for (; at < end; at++) {
        if ((text[at]! - 48) >>> 0 > 9) return false
        exponent = exponent * 10 + text[at]! - 48
      }
      power += sign * exponent
    }
    if (Math.abs(power) > MAX_QUICK_POWER) return false
    this.level[0] = this.level[1] =
      (digitsStart > start ? -digits : digits) * POWERS_OF_TEN[power + MAX_QUICK_POWER]!
    return true
  }
}
