import { fullySummarized } from '../../shared/format/head.ts'
import { RunTable } from '../../shared/format/run-table.ts'
import { sortKey } from '../../shared/format/sort-key.ts'
import { summaryBounds } from '../../shared/format/summary.ts'
import type { IndexReader } from '../../shared/query/index-reader.ts'
import type { TextReader } from '../../shared/indexing/workshop.ts'
import { jsonLines } from '../../shared/records/json-lines/format.ts'
import { MalformedLine } from '../../shared/records/record-format.ts'
import type { Locus } from '../../shared/schema/locus.ts'
import { keyValues, recordLocus } from '../../shared/schema/placement.ts'
import type { Schema } from '../../shared/schema/schema.ts'

interface OpenRun {
  row: number
  textEnd: number
  records: number
  start: number
  end: number
}

/** Checks that each record of a file is in just the runs that it should be, and each run holds what it says. */
export class RunCheck {
  records = 0
  private readonly table: RunTable
  private readonly rows: readonly number[]
  private readonly schema: Schema
  private readonly summarized: readonly string[]
  private readonly coversArrays: boolean
  private readonly open = new Map<string, OpenRun>()
  private readonly place = new RunTable(1)
  private next = 0

  /** `rows` are the file's runs in `table`, by offset. */
  constructor(table: RunTable, rows: readonly number[], { schema, summarized, head }: IndexReader) {
    this.table = table
    this.rows = rows
    this.schema = schema
    this.summarized = summarized
    this.coversArrays = fullySummarized(head).length > 0
  }

  add(line: string, textStart: number, textEnd: number, reader: TextReader): void {
    const { table, rows, open } = this
    const { offset } = this.locate(textStart, 1, reader)
    for (; this.next < rows.length && table.offset[rows[this.next]!]! <= offset; this.next++) {
      const row = rows[this.next]!
      const textBytes = table.textBytes[row]!
      if (table.offset[row] !== offset || open.has(table.key(row)))
        disagree('a run starts in the wrong place')
      open.set(table.key(row), { row, textEnd: textStart + textBytes, records: 0, start: Infinity, end: 0 })
    }

    const { keys, locus, levels } = this.placeRecord(line)
    if (keys.size !== open.size || [...keys].some(key => !open.has(key)))
      disagree('this record is filed under other keys')
    this.records++
    for (const [key, run] of open) {
      run.records++
      for (const [field, extremes] of levels.entries()) {
        const [least = NaN, greatest = NaN] = summaryBounds(table.summariesOf(run.row), field) ?? []
        if (extremes.some(level => !Number.isNaN(level) && !(level >= least && level <= greatest)))
          disagree('a value is outside its summary')
      }
      run.start = Math.min(run.start, locus?.start ?? 0)
      run.end = Math.max(run.end, locus?.end ?? 0)
      if (run.textEnd > textEnd) continue
      const stored = table.run(run.row)
      const { blockBytes } = this.locate(textEnd - stored.textBytes, stored.textBytes, reader)
      if (run.textEnd < textEnd || run.records !== stored.records || blockBytes !== stored.blockBytes) {
        disagree('the run that ends here has other lines')
      }
      if (run.start !== stored.start || run.end !== stored.end)
        disagree('the run that ends here has other positions')
      open.delete(key)
    }
  }

  /** Whether every run has been met. */
  get isComplete(): boolean {
    return this.open.size === 0 && this.next === this.rows.length
  }

  private locate(
    textStart: number,
    textBytes: number,
    reader: TextReader,
  ): { offset: number; blockBytes: number } {
    const { place } = this
    place.offset[0] = textStart
    place.textBytes[0] = textBytes
    reader.placeRun(place, 0)
    return { offset: place.offset[0], blockBytes: place.blockBytes[0]! }
  }

  private placeRecord(line: string): { keys: Set<string>; locus: Locus | undefined; levels: number[][] } {
    const { schema } = this
    const fields = jsonLines.fieldReader(line, jsonLines.parse(line))
    const locus = schema.locus && recordLocus(schema.locus, fields)
    let tuples: string[][] = schema.locus && !locus ? [] : [[]]
    for (const names of schema.keys) {
      const values = [...new Set(keyValues(names, fields))]
      tuples = tuples.flatMap(tuple => values.map(value => [...tuple, value]))
    }
    return {
      keys: new Set(tuples.map(tuple => sortKey(tuple, schema.caseSensitive, locus?.contig))),
      locus,
      levels: this.summarized.map(field =>
        this.coversArrays || !Array.isArray(fields.texts(field))
          ? [fields.level(field), fields.level(field, true)]
          : [],
      ),
    }
  }
}

function disagree(problem: string): never {
  throw new MalformedLine(`the index does not match the data: ${problem}.`)
}
