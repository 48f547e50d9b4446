import { UsageError } from '../errors.ts'
import { quote } from '../wording.ts'
import { jsonLines } from './json-lines/format.ts'

export const OUTPUT_FORMATS = ['jsonl', 'tsv', 'csv'] as const
export type OutputFormat = (typeof OUTPUT_FORMATS)[number]

const TSV_ESCAPES: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' }

export function headerText(format: OutputFormat, columns: readonly string[]): string {
  return format === 'jsonl' ? '' : rowText(format, columns)
}

/** Records as text in the format, each ending in a newline. Unless `isChoice`, `columns` must name all their fields. */
export function recordsText(
  format: OutputFormat,
  columns: readonly string[],
  lines: readonly string[],
  isChoice = false,
): string {
  if (format === 'jsonl') return lines.map(line => `${line}\n`).join('')
  const known = new Set(columns)
  const rows = lines.map(line => {
    const cells = jsonLines.cells(line)
    for (const name of cells.keys()) {
      if (!isChoice && !known.has(name))
        throw new UsageError(`The field ${quote(name)} has no column. Use the format jsonl.`)
    }
    return rowText(
      format,
      columns.map(name => cells.get(name) ?? ''),
    )
  })
  return rows.join('')
}

function rowText(format: 'tsv' | 'csv', cells: readonly string[]): string {
  const escape = (cell: string): string => {
    const needsQuotes = format === 'csv' ? /[",\n\r]/.test(cell) : cell.startsWith('"')
    const text = format === 'tsv' ? cell.replace(/[\t\n\r]/g, char => TSV_ESCAPES[char]!) : cell
    return needsQuotes ? `"${text.replaceAll('"', '""')}"` : text
  }
  return `${cells.map(cell => escape(defuseFormula(cell))).join(format === 'csv' ? ',' : '\t')}\n`
}

/** A spreadsheet runs a cell that starts like a formula. Numbers, a lone strand sign and our own field names are left alone. */
function defuseFormula(cell: string): string {
  const isHarmless = /^[+-](\d*\.?\d*(e[+-]?\d+)?|Infinity)$|^@(path|file|stem)$/i.test(cell)
  return /^\s*[=+\-@]/.test(cell) && !isHarmless ? `'${cell}` : cell
}
