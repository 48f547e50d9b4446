import { foldKey } from './keys.ts'

/** A half-open stretch of one contig: `start` is in it and `end` is not. */
export interface Locus {
  contig: string
  start: number
  end: number
}

/** The form in which contig names are compared: `chrM`, `M` and `MT` are all `mt`. */
export function normalizeContig(name: string): string {
  const folded = foldKey(name.trim()).replace(/^chr(?=.)/, '')
  return folded === 'm' ? 'mt' : folded
}

export function isHumanChromosome(name: string): boolean {
  return /^([1-9]|1\d|2[0-2]|x|y|xy|mt)$/.test(normalizeContig(name))
}

/** Reads `100`, `100.0` or `1.0E2`. Anything but a whole number below 2^53 gives undefined. */
export function parsePosition(text: string): number | undefined {
  if (!/^\s*\d+(\.\d*)?(e[+-]?\d+)?\s*$/i.test(text)) return undefined
  const position = Number(text)
  return Number.isSafeInteger(position) ? position : undefined
}

/** Bio-Index's rule, under which an empty record overlaps only a region that it lies strictly inside. */
export function overlaps(start: number, end: number, region: Locus): boolean {
  return start < region.end && end > region.start
}
