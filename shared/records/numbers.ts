// p-values go far below what a double can hold. So that 1e-400 is neither 0 nor equal to 1e-500, every number
// is compared as a "level": the number itself, or below TINY a stand-in that keeps the order.

const TINY_EXPONENT = -300
const TINY = 1e-300
const NUMBER = /^\s*([+-]?)(\d+\.?\d*|\.\d+)(?:e([+-]?\d+))?\s*$/i

/** NaN for text that is not a number. */
export function parseLevel(text: string): number {
  const value = Number(text)
  if (Math.abs(value) >= TINY) return /^\s*0[box]/i.test(text) ? NaN : value
  const [, sign, digits, exponent = '0'] = NUMBER.exec(text) ?? []
  if (digits === undefined) return NaN
  const leadingZeros = /^0*\.?0*/.exec(digits)![0]
  if (leadingZeros === digits) return 0
  // Written out in full, the digits alone may underflow.
  const zeros = leadingZeros.split('.')[1]?.length ?? 0
  const log10 =
    Math.log10(Number(zeros > 0 ? `0.${digits.slice(leadingZeros.length)}` : digits)) -
    zeros +
    Number(exponent)
  return ((sign === '-' ? -1 : 1) * TINY) / (1 + Math.max(TINY_EXPONENT - log10, 0))
}

/** The least or the greatest level among those of a field's texts that are numbers; NaN if none is. */
export function extremeLevel(texts: string | readonly string[] | undefined, isGreatest: boolean): number {
  if (typeof texts === 'string') return parseLevel(texts)
  let extreme = NaN
  for (const text of texts ?? []) {
    const level = parseLevel(text)
    if (Number.isNaN(extreme) || (isGreatest ? level > extreme : level < extreme)) extreme = level
  }
  return extreme
}

/** log10 of the number that a positive level stands for; -Infinity for 0. */
export function log10OfLevel(level: number): number {
  return level >= TINY ? Math.log10(level) : TINY_EXPONENT + 1 - TINY / level
}

/** The nearest double to the number that a level stands for. */
export function valueOfLevel(level: number): number {
  return Math.abs(level) >= TINY ? level : Math.sign(level) * 10 ** log10OfLevel(Math.abs(level))
}

/** Whether a level has to come from the text, because the parsed double may have lost it. */
export function needsExactLevel(value: number): boolean {
  return Math.abs(value) < TINY
}
