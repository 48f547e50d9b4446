import { UsageError } from '../errors.ts'
import { quote } from '../wording.ts'
import { type Locus, parsePosition } from './locus.ts'

const NUMBER = '(\\d[\\d,]*(?:(?:\\.\\d+)?e\\d+)?)'
const RANGE = new RegExp(`^${NUMBER}(?:([-+/])${NUMBER}?)?$`, 'i')

/** Undoes what pasting from a paper or a web page does to a region or a gene name. */
export function tidyRegionText(text: string): string {
  return text
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[\u200b\ufeff]/g, '')
    .trim()
}

export interface RegionText {
  contig: string
  /**
   * Throws if the numbers make no region. Kept apart because `HGNC:5` has this shape and is a gene.
   * With 1, the end that follows a dash is included.
   */
  toLocus(addedToEnd?: 0 | 1): Locus
}

/** Splits `8:100-200`, `8:100`, `8:100+50`, `8:100/50` or `8:100-`; gives undefined for any other shape. */
export function splitRegion(text: string): RegionText | undefined {
  const colon = text.lastIndexOf(':')
  const range = text
    .slice(colon + 1)
    .replace('..', '-')
    .replace(/\s*([-+/,])\s*/g, '$1')
    .trim()
    // Within a range, spaces can only group digits. "8:100 150" may be a range itself, so it is no region.
    .replace(/(?<=\d)[^\S\t](?=\d{3}(?!\d))/g, (space, _at: number, all: string) =>
      /[-+/]/.test(all) ? '' : space,
    )
  const [, first, operator, second] = RANGE.exec(range) ?? []
  if (colon < 1 || first === undefined) return undefined
  const contig = text.slice(0, colon).trim()

  const fail = (problem: string): never => {
    throw new UsageError(`The region ${quote(text)} ${problem}.`)
  }
  const position = (digits: string | undefined): number => {
    if (digits === undefined) return fail(`needs a number after "${operator}"`)
    // A far end such as 1e30 only means "to the end of the contig".
    const plain = digits.replaceAll(',', '')
    return parsePosition(plain) ?? (Number(plain) >= 2 ** 53 ? 2 ** 53 : fail(`has a fraction in ${digits}`))
  }
  const bounds = (): [start: number, end: number] => {
    const start = position(first)
    if (start === 2 ** 53) fail('starts at or past 2^53, the limit for positions')
    if (operator === '+') return [start, start + position(second)]
    if (operator === '/') return [start - position(second), start + position(second) + 1]
    if (operator === '-') return [start, second === undefined ? Infinity : position(second)]
    return [start, start + 1]
  }
  return {
    contig,
    toLocus(addedToEnd = 0) {
      const [start, written] = bounds()
      const end = written + (operator === '-' ? addedToEnd : 0)
      if (end <= start) fail(`is empty: its end (${written}) must be greater than its start (${start})`)
      return { contig, start, end }
    },
  }
}

export function wholeContig(contig: string): Locus {
  return { contig, start: -1, end: Infinity }
}
