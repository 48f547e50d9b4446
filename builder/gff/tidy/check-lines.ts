import { unquoteCell } from '../../../shared/gff/feature-line.ts'
import { isNullCell } from '../../../shared/records/tables/cells.ts'
import { isGtfAttributes } from '../../../shared/records/tables/gff.ts'
import { quote } from '../../../shared/wording.ts'
import type { Findings } from '../findings.ts'

type LineBatches = AsyncIterable<readonly string[]> | Iterable<readonly string[]>

/** The faults that the lenient reader would pass over, or could not read past. No line is added or removed. */
export async function* checkLines(
  batches: LineBatches,
  findings: Findings,
  hasHeader: boolean,
): AsyncGenerator<string[], void> {
  let line = 0
  const check = (text: string): string => {
    if (++line === 1 && hasHeader && !/^##gff-version\s+3(\.\d+)*\s*$/.test(text))
      findings.mendable('the first line is not "##gff-version 3"', 'write that line', line)
    if (line > 1 && text.startsWith('##gff-version'))
      findings.mendable('##gff-version is not the first line', 'leave it out', line)
    if (text.startsWith('#') && text.includes('\ufffd'))
      findings.warn('the comment is not valid UTF-8, and each bad byte becomes U+FFFD.', line)
    const cells = text.split('\t')
    if (/^[#>]/.test(text) || cells.length < 8 || !/^\d+$/.test(cells[3]!) || !/^\d+$/.test(cells[4]!))
      return text
    if (cells.length === 8) findings.mendable('the ninth column is missing', 'add an empty one', line)
    else cells[8] = mendAttributes(unquoteCell(cells[8]!.trim()), findings, line)
    cells.splice(3, 2, ...mendRange(Number(cells[3]), Number(cells[4]), findings, line).map(String))
    return cells.join('\t')
  }
  for await (const lines of batches) yield lines.map(check)
  if (line === 0 && hasHeader) findings.mendable('the file is empty', 'write a version line', undefined)
}

export function mendRange(
  start: number,
  end: number,
  findings: Findings,
  line: number | undefined,
): number[] {
  if (start > end) findings.mendable(`the start ${start} is after the end ${end}`, 'swap them', line)
  if (start === 0 || end === 0)
    findings.mendable('a position is 0, but GFF3 counts from 1', 'make it 1', line)
  return [Math.min(start, end) || 1, Math.max(start, end) || 1]
}

function mendAttributes(text: string, findings: Findings, line: number): string {
  if (isNullCell(text) || isGtfAttributes(text)) return text
  const names = new Set<string>()
  const isSound = (pair: string): boolean => {
    if (pair.trim() === '') return false
    const [name, value, ...rest] = pair.split('=').map(part => part.trim())
    if (!name || (!value && rest.length === 0)) {
      findings.mendable(`the attribute ${quote(pair)} is not name=value`, 'leave it out', line)
      return false
    }
    if (rest.length > 0) findings.mendable(`the attribute ${quote(pair)} has a second =`, 'escape it', line)
    if (names.has(name))
      findings.mendable(`the attribute ${quote(name)} is repeated`, 'join its values', line)
    names.add(name)
    return true
  }
  return text.split(';').filter(isSound).join(';') || '.'
}
