import { readRecordMembers } from '../records/json-lines/exact-parser.ts'

// Answers are put together from the records' own text, so that numbers keep every digit.

const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity/g

export function rowsJson(lines: readonly string[]): string {
  return `[${lines.map(toStrictJson).join(',')}]`
}

/** A column for each field that any of the records has, with null where one lacks it. */
export function columnsJson(lines: readonly string[]): string {
  const columns = new Map<string, string[]>()
  for (const [row, line] of lines.map(toStrictJson).entries()) {
    for (const { name, start, end } of readRecordMembers(line)) {
      if (!columns.has(name)) columns.set(name, Array<string>(lines.length).fill('null'))
      columns.get(name)![row] = line.slice(start, end)
    }
  }
  return `{${Array.from(columns, ([name, cells]) => `${JSON.stringify(name)}:[${cells.join(',')}]`).join(',')}}`
}

function toStrictJson(line: string): string {
  if (!line.includes('NaN') && !line.includes('Infinity')) return line
  return line.replace(STRING_OR_NON_FINITE, token => (token[0] === '"' ? token : 'null'))
}
