import type { FieldReader } from '../schema/placement.ts'

/** A record as the library returns it. */
export type DataRecord = Record<string, unknown>

/** A line that is not a record. The message gives the cause and the remedy; the catcher adds the place. */
export class MalformedLine extends Error {}

/** What can be done with a record's JSON text, which line-json.ts gives for every format. */
export interface RecordFormat {
  /** Throws MalformedLine. */
  parse(line: string): DataRecord
  /** A parsed record's fields as keys see them, with numbers as they were written. */
  fieldReader(line: string, record: DataRecord): FieldReader
  /** Each field as a table shows it: strings decoded, null empty, and all else as written. */
  cells(line: string): Map<string, string>
  /** The line with those of `fields` added that its record lacks. */
  withFields(line: string, fields: Record<string, string>): string
}
