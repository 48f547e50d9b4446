import { MalformedLine } from '../record-format.ts'
import type { TableLayout } from './layout.ts'

/** In a converted copy this stands for a line break inside quotes, so that a record is still one line. */
export const FOLDED_BREAK = '\v'

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/

/** Needs no escape, and has a letter or a mark that no number has. */
const PLAIN_TEXT = /^[-+.\deE]*[:_/A-DF-Za-df-z][-+.:/\w]*$/

export function isNullCell(cell: string | undefined): cell is undefined | '' | '.' | 'NA' {
  return cell === undefined || cell === '' || cell === '.' || cell === 'NA'
}

/** The JSON for a cell that is a number. 007 is not one, since an ID would lose its zeros. */
export function numberText(cell: string, hasDecimalComma = false): string | undefined {
  const text = hasDecimalComma ? cell.replace(',', '.') : cell
  if (JSON_NUMBER.test(text)) return text
  const tidy = text
    .replace(/^\+(?=[\d.])/, '')
    .replace(/^(-?)\.(?=\d)/, '$10.')
    .replace(/^(-?\d+)\.$/, '$1.0')
  return JSON_NUMBER.test(tidy) ? tidy : undefined
}

export function cellJson(cell: string | undefined, hasDecimalComma = false): string {
  if (isNullCell(cell)) return 'null'
  if (JSON_NUMBER.test(cell)) return cell
  return PLAIN_TEXT.test(cell) ? `"${cell}"` : (numberText(cell, hasDecimalComma) ?? JSON.stringify(cell))
}

/** A line's cells, trimmed and with their quotes undone. Only plain tables have quotes. */
export function splitCells(
  line: string,
  { kind, separator }: Pick<TableLayout, 'kind' | 'separator'>,
): string[] {
  const isAligned = separator === ' '
  const text = isAligned ? trim(line) : line
  if (!isAligned && !/[" \r\xa0]/.test(text) && (separator === '\t' || !text.includes('\t')))
    return text.split(separator)
  if (kind !== 'table' || !text.includes('"')) return text.split(isAligned ? /[ \t]+/ : separator).map(trim)

  const end = isAligned ? '[ \\t]+' : ` *[${separator}]`
  const quotedCell = new RegExp(` *"((?:[^"]|"")*)"(?:(${end})| *$)`, 'y')
  const bareCell = new RegExp(`([^${isAligned ? ' \\t' : separator}]*)(?:(${end})|$)`, 'y')
  const cells: string[] = []
  for (let at = 0, hasMore = true; hasMore;) {
    quotedCell.lastIndex = bareCell.lastIndex = at
    const quoted = quotedCell.exec(text)
    const [all, cell, more] = quoted ?? bareCell.exec(text)!
    // Between tabs or spaces a stray quote is usually just text; between commas it has hidden a separator.
    if (!quoted && /^ *"/.test(cell!) && !/\s/.test(separator)) {
      throw new MalformedLine(
        `the quote that opens cell ${cells.length + 1} is not closed on its line. Close it, or take the line break out of the cell.`,
      )
    }
    cells.push(trim(quoted ? cell!.replaceAll('""', '"').replaceAll(FOLDED_BREAK, '\n') : cell!))
    at += all.length
    hasMore = more !== undefined
  }
  return cells
}

function trim(cell: string): string {
  // Without its top bit a no-break space, which cells pasted from the web often have, is a space.
  const isPadded = (cell.charCodeAt(0) & 127) <= 32 || (cell.charCodeAt(cell.length - 1) & 127) <= 32
  return isPadded ? cell.replace(/^[ \t\r\xa0]+|(?<![ \t\r\xa0])[ \t\r\xa0]+$/g, '') : cell
}

/** JSON for an object whose values are JSON already. */
export function objectJson(entries: Iterable<readonly [name: string, json: string]>): string {
  let members = ''
  for (const [name, json] of entries) members += `,${JSON.stringify(name)}:${json}`
  return `{${members.slice(1)}}`
}

/** One value as itself, and several as an array. */
export function listJson(values: readonly string[], toJson: (value: string) => string): string {
  return values.length === 1 ? toJson(values[0]!) : `[${values.map(toJson).join()}]`
}
