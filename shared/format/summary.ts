// A summary is the least and the greatest level of one field over some records, each rounded outward to a code:
// the sign, the exponent and the first 8 bits of the fraction of a double, arranged to sort as the numbers do.
// Summaries of several fields are listed as least, greatest, least, greatest.

/** As both codes of a summary: no record has a number in the field. */
export const NO_NUMBER = 0

const ZERO_CODE = 2 ** 19
const DROPPED_BITS = 12

const scratch = new DataView(new ArrayBuffer(8))

function toCode(level: number, roundsUp: boolean): number {
  scratch.setFloat64(0, Math.abs(level))
  const high = scratch.getUint32(0)
  const isExact = high % 2 ** DROPPED_BITS === 0 && scratch.getUint32(4) === 0
  const magnitude = (high >>> DROPPED_BITS) + Number(!isExact && roundsUp === level > 0)
  return level < 0 ? ZERO_CODE - magnitude : ZERO_CODE + magnitude
}

export function codeBelow(level: number): number {
  return toCode(level, false)
}

export function codeAbove(level: number): number {
  return toCode(level, true)
}

export function levelOfCode(code: number): number {
  scratch.setUint32(0, Math.abs(code - ZERO_CODE) * 2 ** DROPPED_BITS)
  scratch.setUint32(4, 0)
  return Math.sign(code - ZERO_CODE) * scratch.getFloat64(0)
}

/** Joins two codes that stand at this place in their lists of summaries. */
export function joinCodes(a: number, b: number, place: number): number {
  if (place % 2 === 1) return Math.max(a, b)
  return a === NO_NUMBER || b === NO_NUMBER ? a + b : Math.min(a, b)
}

export function joinSummaries(a: readonly number[], b: readonly number[]): number[] {
  return a.map((code, place) => joinCodes(code, b[place]!, place))
}

/** The bounds of field number `field`, or undefined if no record has a number there. */
export function summaryBounds(
  summaries: readonly number[],
  field: number,
): [least: number, greatest: number] | undefined {
  const least = summaries[2 * field]!
  return least === NO_NUMBER ? undefined : [levelOfCode(least), levelOfCode(summaries[2 * field + 1]!)]
}

/** In an index with summaries no run starts in more than one bin, so the overview's bins are exact. */
export const OVERVIEW_BIN_BASES = 2 ** 18
