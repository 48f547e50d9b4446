import { formatBytes } from '../shared/wording.ts'
import { ratios, typical } from './race.ts'
import { median, type Sample } from './timing.ts'

export interface Row {
  measure: string
  measured: string
  target: string
  /** Undefined where there is no target. */
  isMet: boolean | undefined
}

type Bounded = (
  measure: string,
  value: number,
  limit: number,
  format: (value: number) => string,
  note?: string,
) => Row

function bounded(words: string, isWithin: (value: number, limit: number) => boolean): Bounded {
  return (measure, value, limit, format, note = '') => ({
    measure,
    measured: format(value) + note,
    target: `${words} ${format(limit)}`,
    isMet: isWithin(value, limit),
  })
}

export const atMost = bounded('at most', (value, limit) => value <= limit)
export const atLeast = bounded('at least', (value, limit) => value >= limit)

export function noted(measure: string, measured: string): Row {
  return { measure, measured, target: '', isMet: undefined }
}

export const times = (ratio: number): string => `${Number(ratio.toPrecision(3))}×`
export const seconds = (value: number): string => `${Number(value.toPrecision(3))} s`

interface Goal {
  /** How many times better ours must be. */
  timesBetter?: number
  /** How many times the peer's figure ours may be. */
  timesPeer?: number
  of?: keyof Sample
}

/** The median of the ratios of each round, with their range and each side's own median. */
export function against(measure: string, ours: Sample[], peer: Sample[], goal: Goal = {}): Row {
  const { timesBetter, timesPeer, of = 'seconds' } = goal
  const each = timesPeer === undefined ? ratios(peer, ours, of) : ratios(ours, peer, of)
  const format = of === 'seconds' ? seconds : formatBytes
  const range = `${times(Math.min(...each))} to ${times(Math.max(...each))}`
  const note = ` (${range}; ${format(typical(ours, of))} against ${format(typical(peer, of))})`
  if (timesPeer !== undefined) return atMost(measure, median(each), timesPeer, times, note)
  if (timesBetter !== undefined) return atLeast(measure, median(each), timesBetter, times, note)
  return noted(measure, times(median(each)) + note)
}

export function printTable(title: string, rows: readonly Row[]): void {
  console.log(`\n## ${title}\n\n| Measure | Measured | Target | Met |\n| --- | --- | --- | --- |`)
  for (const { measure, measured, target, isMet } of rows) {
    console.log(
      `| ${measure} | ${measured} | ${target} | ${isMet === undefined ? '' : isMet ? 'yes' : 'NO'} |`,
    )
  }
}
