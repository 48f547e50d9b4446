import { staleData } from '../errors.ts'
import type { DataFile } from '../format/head.ts'
import type { Run } from '../format/run-table.ts'
import { decodeLine } from '../records/encoding.ts'
import { jsonLines } from '../records/json-lines/format.ts'
import { isBlankLine, trimLine } from '../records/lines.ts'
import { type DataRecord, MalformedLine } from '../records/record-format.ts'

/** Records that came from one stretch of one file, each beside its line of JSON. */
export interface Batch {
  lines: string[]
  records: DataRecord[]
  /** The run that they came from, for a query in the usual order. */
  run?: Run
}

/** Parses whole lines of a data file. They were well formed when indexed, so a fault means a change. */
export function parseLines(text: Uint8Array, file: DataFile): Batch {
  const batch: Batch = { lines: [], records: [] }
  try {
    for (const untrimmed of decodeLine(text).split('\n')) {
      let line = trimLine(untrimmed)
      if (isBlankLine(line)) continue
      if (file.fields) line = jsonLines.withFields(line, file.fields)
      batch.records.push(jsonLines.parse(line))
      batch.lines.push(line)
    }
  } catch (error) {
    throw error instanceof MalformedLine ? staleData(file.path, 'a record is not where it was') : error
  }
  return batch
}
