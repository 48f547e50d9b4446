import { staleData } from '../errors.ts'
import type { DataFile } from '../format/head.ts'
import type { Run } from '../format/run-table.ts'
import { decodeLine } from '../records/encoding.ts'
import { jsonLines } from '../records/json-lines/format.ts'
import { trimLine } from '../records/lines.ts'
import { lineJson } from '../records/line-json.ts'
import { type DataRecord, MalformedLine } from '../records/record-format.ts'

export const PATH_FIELD = '@path'

/** Records that came from one stretch of one file, each beside its line of JSON. */
export interface Batch {
  lines: string[]
  /** Each line as its file has it; for JSON lines, the same as `lines`. */
  originals: string[]
  records: DataRecord[]
  /** The run that they came from, for a query in the usual order. */
  run?: Run
}

export function emptyBatch(): Batch {
  return { lines: [], originals: [], records: [] }
}

export function addRecord(batch: Batch, from: Batch, i: number): void {
  batch.lines.push(from.lines[i]!)
  batch.originals.push(from.originals[i]!)
  batch.records.push(from.records[i]!)
}

/** Parses whole lines of a data file. They were well formed when indexed, so a fault means a change. */
export function parseLines(text: Uint8Array, file: DataFile): Batch {
  const batch = emptyBatch()
  try {
    for (const line of decodeLine(text).split('\n')) {
      const json = lineJson(line, file)
      if (json === undefined) continue
      batch.records.push(jsonLines.parse(json))
      batch.lines.push(json)
      batch.originals.push(file.table ? trimLine(line) : json)
    }
  } catch (error) {
    throw error instanceof MalformedLine ? staleData(file.path, 'a record is not where it was') : error
  }
  return batch
}

/** Adds each record's file: as a field to JSON, and in front of a table's line as grep does. */
export function tellFile(batch: Batch, file: DataFile): Batch {
  const path = file.origin ?? file.path
  const lines = batch.lines.map(line => jsonLines.withFields(line, { [PATH_FIELD]: path }))
  const originals = file.table ? batch.originals.map(line => `${path}\t${line}`) : lines
  return {
    ...batch,
    lines,
    originals,
    records: batch.records.map(record => ({ [PATH_FIELD]: path, ...record })),
  }
}
