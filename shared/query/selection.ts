import type { ByteString } from '../format/bytes.ts'
import { foldKey, wellFormed } from '../schema/keys.ts'
import { type Locus, normalizeContig, overlaps } from '../schema/locus.ts'
import { type FieldReader, keyValues } from '../schema/placement.ts'
import type { Schema } from '../schema/schema.ts'
import { type Comparison, passes } from './filter.ts'

/** What a query wants of one sort key. */
export interface Target {
  /** A whole sort key or, for the whole genome, its keys alone. */
  sortKey: ByteString
  keys: string[]
  /** All on one contig. Undefined if every record of the keys is wanted. */
  regions: Locus[] | undefined
}

/** A query, once its arguments are resolved. */
export interface Selection {
  /** In order of their sort keys, each once. */
  targets: Target[]
  /** For a template: a record must have one of these values. */
  exactValues: ReadonlySet<string> | undefined
  comparisons: Comparison[]
  /** The numbers of the only files that are wanted. */
  files?: ReadonlySet<number> | undefined
  /** Each record is to say which file it is in. */
  tellsFile?: boolean | undefined
}

/** Whether a record has the keys and contig under which the index filed it. */
export function belongingTest(
  schema: Schema,
  keys: readonly string[],
  contig: string | undefined,
): (fields: FieldReader, locus: Locus | undefined) => boolean {
  const keyTests = keys.map(key => equalUnder(schema.caseSensitive ? wellFormed : foldKey, key))
  const isContig = equalUnder(normalizeContig, contig ?? '')
  return (fields, locus) => {
    if (schema.locus && !(locus && isContig(locus.contig))) return false
    return schema.keys.every((names, key) => {
      const first = fields.texts(names[0]!)
      const isKey = keyTests[key]!
      return (typeof first === 'string' && isKey(first)) || keyValues(names, fields).some(isKey)
    })
  }
}

/** Whether a record that belongs to a target is part of the answer. */
export function isSelected(
  { locus: form }: Schema,
  { exactValues, comparisons }: Selection,
  { regions }: Target,
  fields: FieldReader,
  locus: Locus | undefined,
): boolean {
  if (exactValues && form?.kind === 'template') {
    if (!exactValues.has(fields.texts(form.field) as string)) return false
  } else if (regions && !regions.some(region => overlaps(locus!.start, locus!.end, region))) return false
  return comparisons.every(comparison => passes(fields, comparison))
}

/** Remembers the last spelling that passed, since the records of a run nearly all share it. */
function equalUnder(normalize: (text: string) => string, wanted: string): (text: string) => boolean {
  let normalized: string | undefined
  let passed = wanted
  return text => {
    if (text !== passed && normalize(text) !== (normalized ??= normalize(wanted))) return false
    passed = text
    return true
  }
}
