import { RunTable, speltBytes } from '../../format/run-table.ts'

/** The table itself if it is no larger than `maxBytes`, or else its rows in order, in tables of about that size. */
export function* tableParts(table: RunTable, maxBytes: number): Generator<RunTable, void> {
  if (table.usedBytes <= maxBytes) {
    yield table
    return
  }
  const columns = table.columns()
  for (let row = 0; row < table.length;) {
    const part = new RunTable(0, table.summaries.length)
    const first = row
    for (; row < table.length && part.usedBytes <= maxBytes; row++) {
      const at = table.keyAt[row]!
      const nameBytes = table.keyBytes[row]! + speltBytes(table.spelling[row]!)
      const partRow = part.addRows(1)
      part.keyAt[partRow] = part.text.length
      part.text.append(table.text.bytes.subarray(at, at + nameBytes))
    }
    for (const [i, column] of part.columns().entries())
      if (column !== part.keyAt) column.set(columns[i]!.subarray(first, row))
    yield part
  }
}
