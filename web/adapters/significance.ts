import type { OverviewBin } from '../../shared/query/overview.ts'
import { log10OfLevel } from '../../shared/records/numbers.ts'
import type { AssociationOptions } from './options.ts'
import type { PlacedRecord } from './placed-record.ts'

/** A p-value of 0 has underflowed, so it is drawn where doubles end. */
const NEG_LOG10_OF_ZERO = -Math.log10(Number.MIN_VALUE)

/** Reads -log10 p, which is finite, or undefined where there is no usable p-value. */
interface Significance {
  field: string
  ofRecord(record: PlacedRecord): number | undefined
  /** That of the bin's most significant record. */
  ofBin(bin: OverviewBin): number | undefined
}

export function significance({ pValueField, negLog10PField }: AssociationOptions): Significance {
  const field = negLog10PField || pValueField || 'pValue'
  return {
    field,
    ofRecord({ read }) {
      if (negLog10PField) return plottable(read.level(field, true))
      const level = read.level(field)
      return level >= 0 ? plottable(-log10OfLevel(level)) : undefined
    },
    ofBin({ summaries }) {
      const bounds = summaries[field]
      return bounds && plottable(negLog10PField ? bounds.greatest : -bounds.log10Least)
    },
  }
}

function plottable(negLog10P: number): number | undefined {
  if (negLog10P === Infinity) return NEG_LOG10_OF_ZERO
  return negLog10P >= 0 ? Math.abs(negLog10P) : undefined
}
