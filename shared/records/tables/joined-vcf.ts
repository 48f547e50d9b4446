import { MalformedLine } from '../record-format.ts'
import { splitCells } from './cells.ts'
import { type TableLayout, VCF_FIXED_COLUMNS } from './layout.ts'

/** A file has one layout, so the records of joined VCFs would all take the names in one header. */
export function refuseOtherSamples(line: string, layout: TableLayout): void {
  if (layout.kind !== 'vcf' || !/^#CHROM\s/i.test(line)) return
  const samples = (cells: string[]): string => cells.slice(VCF_FIXED_COLUMNS).join('\t')
  if (samples(splitCells(line.trimEnd(), layout)) !== samples(layout.columns))
    throw new MalformedLine(
      'this #CHROM line has other samples than another. Index joined VCFs as separate files.',
    )
}
