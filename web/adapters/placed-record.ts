import { jsonLines } from '../../shared/records/json-lines/format.ts'
import type { Locus } from '../../shared/schema/locus.ts'
import { type FieldReader, recordLocus } from '../../shared/schema/placement.ts'
import type { Schema } from '../../shared/schema/schema.ts'

const LABEL_FIELDS = ['name', 'varId', 'dbSNP', 'id']

/** A record with its place, which is 1-based and half-open. */
export interface PlacedRecord extends Locus {
  label: string | undefined
  read: FieldReader
  /** Each field as it was written. */
  cells(): Map<string, string>
}

/** The only place where the adapters know a record format. */
export function placeRecord(
  line: string,
  locus: NonNullable<Schema['locus']>,
  labelField?: string,
): PlacedRecord | undefined {
  const read = jsonLines.fieldReader(line, jsonLines.parse(line))
  const place = recordLocus(locus, read)
  const labels = (labelField ? [labelField] : LABEL_FIELDS).flatMap(field => read.nestedTexts(field) ?? [])
  return place && { ...place, label: labels.find(Boolean), read, cells: () => jsonLines.cells(line) }
}
