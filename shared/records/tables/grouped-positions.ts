import { MalformedLine } from '../record-format.ts'
import { cellJson, splitCells } from './cells.ts'
import type { TableLayout } from './layout.ts'

/** 25.000 would be read as 25. Other groups, such as 25.100, make no whole number, and so are no position. */
const GROUPED_THOUSANDS = /^[1-9]\d{0,2}\.000$/

/** For a line that is a record. A built index has passed this, so its client need not carry it. */
export function refuseGroupedPositions(line: string, layout: TableLayout): void {
  if (!layout.positions || !/[.,]000/.test(line)) return
  const cells = splitCells(line, layout)
  for (const column of layout.positions) {
    const cell = cells[column]
    if (cell?.endsWith('000') && GROUPED_THOUSANDS.test(cellJson(cell, layout.decimalComma)))
      throw new MalformedLine(`the position ${cell} may mean thousands. Write positions as plain digits.`)
  }
}
