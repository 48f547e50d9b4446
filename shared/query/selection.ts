import { foldKey, wellFormed } from '../schema/keys.ts'
import { type Locus, normalizeContig, overlaps } from '../schema/locus.ts'
import { type FieldReader, keyValues } from '../schema/placement.ts'
import type { Schema } from '../schema/schema.ts'

/** A query's arguments, once its locus is resolved. */
export interface Selection {
  keys: string[]
  region: Locus | undefined
  /** For a template: the value that a record must have. */
  exactValue: string | undefined
}

/** Tests records against a selection. */
export class Selector {
  private readonly schema: Schema
  private readonly selection: Selection
  private readonly keyTests: ((value: string) => boolean)[]
  private readonly isContig: (name: string) => boolean

  constructor(schema: Schema, selection: Selection) {
    this.schema = schema
    this.selection = selection
    this.keyTests = selection.keys.map(key => equalUnder(schema.caseSensitive ? wellFormed : foldKey, key))
    this.isContig = equalUnder(normalizeContig, selection.region?.contig ?? '')
  }

  /** Whether a record has the keys and contig under which the index filed it. */
  belongs(fields: FieldReader, locus: Locus | undefined): boolean {
    if (this.schema.locus && !(locus && this.isContig(locus.contig))) return false
    return this.schema.keys.every((names, key) => {
      const first = fields.texts(names[0]!)
      const isKey = this.keyTests[key]!
      return (typeof first === 'string' && isKey(first)) || keyValues(names, fields).some(isKey)
    })
  }

  /** Whether a record that belongs is part of the answer. */
  selects(fields: FieldReader, locus: Locus | undefined): boolean {
    const { region, exactValue } = this.selection
    if (this.schema.locus?.kind === 'template') return fields.texts(this.schema.locus.field) === exactValue
    return !region || overlaps(locus!.start, locus!.end, region)
  }
}

/** Remembers the last spelling that passed, since the records of a run nearly all share it. */
function equalUnder(normalize: (text: string) => string, wanted: string): (text: string) => boolean {
  const normalized = normalize(wanted)
  let passed = wanted
  return text => {
    if (text !== passed && normalize(text) !== normalized) return false
    passed = text
    return true
  }
}
