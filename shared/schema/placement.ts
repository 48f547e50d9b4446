import { type Locus, parsePosition } from './locus.ts'
import type { Schema } from './schema.ts'
import { matchTemplate } from './template.ts'

/** A field as keys see it: one text, several for an array, and none where it is null, absent or an object. */
export type FieldTexts = string | readonly string[] | undefined

/** A record's fields, read as keys, as positions or as numbers. */
export interface FieldReader {
  texts(field: string): FieldTexts
  position(field: string): number | undefined
  /** Like `texts`, but where there is no field `a.b` it reads `b` inside `a`. */
  nestedTexts(field: string): FieldTexts
  /**
   * The level (see records/numbers.ts) of a field, which may be nested, or NaN if it has no number.
   * Of an array it is the least or the greatest.
   */
  level(field: string, isGreatest?: boolean): number
}

/** Every value that a record offers for one key. */
export function keyValues(fields: readonly string[], read: FieldReader): string[] {
  return fields.flatMap(field => read.texts(field) ?? [])
}

/** Where a record lies, or undefined if it has no usable locus. */
export function recordLocus(locus: NonNullable<Schema['locus']>, read: FieldReader): Locus | undefined {
  if (locus.kind === 'template') {
    const value = read.texts(locus.field)
    return typeof value === 'string' ? matchTemplate(locus.pattern, value) : undefined
  }
  const contig = read.texts(locus.contig)
  const start = read.position(locus.start)
  if (!isContigName(contig) || start === undefined) return undefined
  const end = locus.end === undefined ? start + 1 : read.position(locus.end)
  return end === undefined || end < start ? undefined : { contig, start, end }
}

export function textPosition(texts: FieldTexts): number | undefined {
  return typeof texts === 'string' ? parsePosition(texts) : undefined
}

export function isContigName(texts: FieldTexts): texts is string {
  return typeof texts === 'string' && texts.trim() !== ''
}
