import type { FieldBounds } from '../../../shared/query/overview.ts'
import { log10OfLevel, valueOfLevel } from '../../../shared/records/numbers.ts'
import type { FieldReader } from '../../../shared/schema/placement.ts'
import { significanceKind } from '../../../shared/schema/significance.ts'

/** A field that can be a plot's height: a p-value, one that is already a logarithm, or any other number. */
export interface Score {
  field: string
  kind: ReturnType<typeof significanceKind>
}

export const GENOME_WIDE_SCORE = -Math.log10(5e-8)

/** Summarised fields first, since only they can be drawn from the index, and p-values first among those. */
export function scoreChoices(fields: readonly string[], summarized: readonly string[]): Score[] {
  const scores = [...new Set([...summarized, ...fields])].map(field => ({
    field,
    kind: significanceKind(field),
  }))
  const rank = ({ field, kind }: Score): number =>
    2 * Number(kind === 'value') + Number(!summarized.includes(field))
  return scores.filter(score => rank(score) < 3).sort((a, b) => rank(a) - rank(b))
}

/**
 * Infinity for a p-value of 0, and NaN for none. A logarithm may be given with either sign, so an array's most
 * significant element may be at either end.
 */
export function scoreOfRecord(fields: FieldReader, { field, kind }: Score): number {
  const level = fields.level(field)
  if (kind === 'p') return level < 0 ? NaN : Math.max(-log10OfLevel(level), 0)
  return kind === 'log' ? Math.max(Math.abs(level), Math.abs(fields.level(field, true))) : valueOfLevel(level)
}

export function scoresOfBounds(
  { least, greatest, log10Least }: FieldBounds,
  { kind }: Score,
): [low: number, high: number] {
  if (kind === 'value') return [least, greatest]
  if (kind === 'p') return [Math.max(-Math.log10(greatest), 0), Math.max(-log10Least, 0)]
  const sizes = [Math.abs(least), Math.abs(greatest)]
  return [Math.min(...sizes), Math.max(...sizes)]
}

export function scoreLabel({ field, kind }: Score): string {
  return kind === 'p' ? `−log₁₀ ${field}` : field
}

export function significanceFilter({ field, kind }: Score): string | undefined {
  return kind === 'p' ? `${field}<5e-8` : kind === 'log' ? `${field}>7.301` : undefined
}

/** Such as `pValue ≈ 3.2e-412`, for a score that came from a rounded bound. */
export function describeScore(value: number, { field, kind }: Score): string {
  if (kind !== 'p') return `${field} ≈ ${Number(value.toPrecision(3))}`
  if (value === Infinity) return `${field} = 0`
  const exponent = Math.ceil(value - 0.002)
  return `${field} ≈ ${value < 3 ? (10 ** -value).toPrecision(2) : `${(10 ** (exponent - value)).toFixed(1)}e-${exponent}`}`
}
