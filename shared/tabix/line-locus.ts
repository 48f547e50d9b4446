import type { DataRecord } from '../records/record-format.ts'
import { refuseGroupedPositions } from '../records/tables/grouped-positions.ts'
import type { TableLayout } from '../records/tables/layout.ts'
import { type Locus, parsePosition } from '../schema/locus.ts'
import type { BinIndex } from './bin-index.ts'

/**
 * Where a line lies by the index's columns, 1-based and half-open; undefined if they hold no position.
 * A VCF line's end takes its record, and without that it is one base long. Throws MalformedLine.
 */
export function lineLocus(
  line: string,
  record: DataRecord | undefined,
  { columnNumbers: columns, coordinateType, format }: BinIndex['settings'],
  layout: TableLayout,
): Locus | undefined {
  const cells = line.split('\t', Math.max(columns.ref, columns.start, columns.end))
  const contig = cells[columns.ref - 1]
  const first = parsePosition(cells[columns.start - 1] ?? '')
  if (contig === undefined || first === undefined) return undefined
  // htslib indexes 25.000 at 25, so even a line that seems to miss a region may belong in it.
  refuseGroupedPositions(line, layout)
  if (format === 'VCF') return { contig, start: first, end: Number(record?.[layout.endField!] ?? first + 1) }

  // BED counts from 0 even if it was indexed without -0.
  const isBed = layout.kind === 'bed' && columns.start === 2 && columns.end === 3
  const start = first + Number(isBed || coordinateType !== '1-based-closed')
  if (columns.end === 0 || columns.end === columns.start) return { contig, start, end: start + 1 }
  const last = parsePosition(cells[columns.end - 1] ?? '')
  return last === undefined ? undefined : { contig, start, end: Math.max(last + 1, start) }
}
