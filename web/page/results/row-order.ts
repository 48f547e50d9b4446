import { jsonLines } from '../../../shared/records/json-lines/format.ts'
import { createPacer } from '../use-task.ts'
import type { Rows } from './rows.ts'

const ROWS_PER_STEP = 1024

/**
 * The rows that hold the text `find`, sorted by the column `sort`, or from the greatest for `-column`.
 * Numbers come before text, and empty cells last, either way.
 */
export async function orderRows(
  rows: Rows,
  rowCount: number,
  sort: string,
  find: string,
  signal: AbortSignal,
): Promise<number[]> {
  const pace = createPacer(signal)
  const column = sort.replace(/^-/, '')
  const wanted = find.toLowerCase()
  const numbers: { row: number; level: number }[] = []
  const texts: { row: number; text: string }[] = []
  const empty: number[] = []
  for (let row = 0; row < rowCount; row++) {
    if (row % ROWS_PER_STEP === 0) await pace()
    const line = rows.lines[row]!
    if (wanted && !holdsText(rows, row, wanted)) continue
    const level = column ? jsonLines.fieldReader(line, jsonLines.parse(line)).level(column) : NaN
    const text = column && Number.isNaN(level) ? rows.cells(row).get(column) : undefined
    if (text) texts.push({ row, text })
    else if (Number.isNaN(level)) empty.push(row)
    else numbers.push({ row, level })
  }
  const sign = sort.startsWith('-') ? -1 : 1
  const collator = new Intl.Collator('en', { numeric: true })
  numbers.sort((a, b) => sign * (a.level - b.level) || 0)
  texts.sort((a, b) => sign * collator.compare(a.text, b.text))
  return [...numbers, ...texts].map(({ row }) => row).concat(empty)
}

/** Field names are in the line too, so a match there only says that the cells are worth a look. */
function holdsText(rows: Rows, row: number, wanted: string): boolean {
  const line = rows.lines[row]!
  if (!line.toLowerCase().includes(wanted) && !line.includes('\\')) return false
  return [...rows.cells(row).values()].some(cell => cell.toLowerCase().includes(wanted))
}
