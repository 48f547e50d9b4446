import { jsonLines } from './json-lines/format.ts'
import { isBlankLine, trimLine } from './lines.ts'
import type { TableLayout } from './tables/layout.ts'
import { tableLineJson } from './tables/table-line.ts'

/** What it takes to read a file's lines. */
export interface FileFormat {
  /** Absent for JSON lines. */
  table?: TableLayout | undefined
  /** Fields that the file's path gives to each of its records. */
  fields?: Record<string, string> | undefined
}

/**
 * The one way from a line of any format to a record: its JSON text, or undefined if the line is no record.
 * Past this point, everything works on JSON. Throws MalformedLine.
 */
export function lineJson(untrimmed: string, { table, fields }: FileFormat): string | undefined {
  const line = trimLine(untrimmed)
  if (isBlankLine(line)) return undefined
  const json = table ? tableLineJson(line, table) : line
  return json !== undefined && fields ? jsonLines.withFields(json, fields) : json
}
