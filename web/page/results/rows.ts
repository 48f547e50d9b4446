import type { Batch } from '../../../shared/query/batch.ts'
import { jsonLines } from '../../../shared/records/json-lines/format.ts'
import { normalizeContig } from '../../../shared/schema/locus.ts'
import { recordLocus } from '../../../shared/schema/placement.ts'
import type { Schema } from '../../../shared/schema/schema.ts'
import { type Score, scoreOfRecord } from '../plot/score.ts'

/** The records loaded so far. Only their lines and a few numbers are kept, so that a million fit in memory. */
export class Rows {
  readonly lines: string[] = []
  /** In normal form. These and the arrays below stay empty for an index without a locus. */
  readonly contigs: string[] = []
  readonly starts: number[] = []
  readonly ends: number[] = []
  readonly scores: number[] = []

  add({ lines, records }: Batch, { locus: form }: Schema, score: Score | undefined): void {
    let spelling: string | undefined
    let contig = ''
    for (const [i, line] of lines.entries()) {
      this.lines.push(line)
      if (!form) continue
      const fields = jsonLines.fieldReader(line, records[i]!)
      const locus = recordLocus(form, fields)!
      if (locus.contig !== spelling) contig = normalizeContig((spelling = locus.contig))
      this.contigs.push(contig)
      this.starts.push(locus.start)
      this.ends.push(locus.end)
      this.scores.push(score ? scoreOfRecord(fields, score) : NaN)
    }
  }

  cells(row: number): Map<string, string> {
    return jsonLines.cells(this.lines[row]!)
  }
}
