import { parsePosition } from '../../schema/locus.ts'
import { plural, quote } from '../../wording.ts'
import { MalformedLine } from '../record-format.ts'
import { cellJson, listJson, objectJson, splitCells } from './cells.ts'
import { parseAttributes } from './gff.ts'
import type { TableLayout } from './layout.ts'
import { vcfFields } from './vcf.ts'

/** BED counts from 0, and GFF includes its end. Adding 1 to these columns makes both 1-based and half-open. */
export const SHIFTED_COLUMNS: Record<TableLayout['kind'], number[]> = {
  table: [],
  vcf: [],
  bed: [1, 2],
  gff: [4],
}

export const BED_SETTING = /^(track|browser)(\s|$)/
/** The sequences after ##FASTA, and settings. With a tab, it is a feature on a sequence named track. */
const GFF_NON_FEATURE = /^(>|[A-Za-z*-]+$|(track|browser) [^\t]*$)/
const GFF_ATTRIBUTES_COLUMN = 8

/** The text before each column's value, such as `,"position":`. */
const labelsOfLayouts = new WeakMap<TableLayout, string[]>()

/** BED's optional columns vary from line to line. */
export function mostCells({ kind, columns }: TableLayout): number {
  return kind === 'bed' || kind === 'gff' ? 2 ** 30 : columns.length
}

/** The record on a line of a table, as JSON; undefined for a heading, a comment or an empty row. */
export function tableLineJson(line: string, layout: TableLayout): string | undefined {
  const { kind, columns } = layout
  if ((layout.comments && line.startsWith('#')) || layout.headings.includes(line)) return undefined
  if ((kind === 'bed' && BED_SETTING.test(line)) || (kind === 'gff' && GFF_NON_FEATURE.test(line)))
    return undefined
  const cells = splitCells(line, layout)
  if (cells.every(cell => cell === '')) return undefined
  while (cells.length > columns.length && cells.at(-1) === '') cells.pop()
  if (cells.length < layout.leastCells || cells.length > mostCells(layout)) {
    const wanted = cells.length < layout.leastCells ? layout.leastCells : columns.length
    throw new MalformedLine(
      `${quote(line, 40)} has ${plural(cells.length, 'cell')} where the table has ${wanted}, with ` +
        `${quote(layout.separator)} between. Mend or remove the line, or write the file again if it is cut off.`,
    )
  }
  if (kind === 'vcf') return objectJson(vcfFields(cells, layout))

  const values = cells.map(cell => cellJson(cell, layout.decimalComma))
  for (const column of SHIFTED_COLUMNS[kind]) {
    const position = parsePosition(cells[column]!)
    if (position !== undefined) values[column] = String(position + 1)
  }
  let lifted = ''
  if (kind === 'gff') {
    const attributes = new Map(
      Array.from(parseAttributes(cells[GFF_ATTRIBUTES_COLUMN] ?? ''), ([key, texts]) => [
        key,
        listJson(texts, text => JSON.stringify(text)),
      ]),
    )
    values[GFF_ATTRIBUTES_COLUMN] = objectJson(attributes)
    for (const [field, key] of Object.entries(layout.lifted ?? {}))
      if (attributes.has(key)) lifted += `,${JSON.stringify(field)}:${attributes.get(key)}`
  }
  let labels = labelsOfLayouts.get(layout)
  if (!labels) labelsOfLayouts.set(layout, (labels = []))
  let json = '{'
  for (let i = 0; i < values.length; i++)
    json += (labels[i] ??= `${i > 0 ? ',' : ''}${JSON.stringify(columns[i] ?? String(i + 1))}:`) + values[i]
  return `${json}${lifted}}`
}
