import type { SortedRuns } from '../../format/leaf-page.ts'
import { RunTable, SPELT_OUT } from '../../format/run-table.ts'
import { joinCodes, OVERVIEW_BIN_BASES } from '../../format/summary.ts'

/** The coarse level: one entry for all the runs that have one sort key and start in one bin. */
export function gatherIntoBins({ table, sharedBytes }: SortedRuns): SortedRuns {
  const bins = new RunTable(0, table.summaries.length)
  const binSharedBytes: number[] = []
  const binOf = (row: number): number => Math.floor(table.start[row]! / OVERVIEW_BIN_BASES)
  for (let row = 0, bin = 0; row < table.length; row++) {
    if (sharedBytes[row]! < table.keyBytes[row]! || binOf(row) !== binOf(row - 1)) {
      bin = bins.addRows(1)
      const keyAt = table.keyAt[row]!
      bins.keyAt[bin] = bins.text.length
      bins.text.append(
        table.text.bytes.subarray(
          keyAt,
          keyAt + table.keyBytes[row]! + Math.max(table.spelling[row]! - SPELT_OUT, 0),
        ),
      )
      bins.keyBytes[bin] = table.keyBytes[row]!
      bins.spelling[bin] = table.spelling[row]!
      bins.start[bin] = table.start[row]!
      binSharedBytes.push(sharedBytes[row]!)
    }
    bins.end[bin] = Math.max(bins.end[bin]!, table.end[row]!)
    bins.records[bin]! += table.records[row]!
    for (const [place, codes] of bins.summaries.entries()) {
      codes[bin] = joinCodes(codes[bin]!, table.summaries[place]![row]!, place)
    }
  }
  return { table: bins, sharedBytes: Uint32Array.from(binSharedBytes) }
}
