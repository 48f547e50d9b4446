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
  // pandas writes 8.0 for 8 once a column has a gap.
  return folded === 'm' ? 'mt' : folded.replace(/^(\d+)\.0$/, '$1')
}

/** NCBI's annotation calls chromosome 8 NC_000008.11. Any other name comes back as it is. */
export function fromHumanAccession(name: string): string {
  const number = Number(/^NC_(0000[012]\d|012920)\.\d+$/.exec(name)?.[1])
  return { 23: 'X', 24: 'Y', 12920: 'MT' }[number] ?? (number >= 1 && number <= 22 ? String(number) : name)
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
