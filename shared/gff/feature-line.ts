import { MalformedLine } from '../records/record-format.ts'
import { isGtfAttributes, parseAttributes, unescapeGff } from '../records/tables/gff.ts'
import { parsePosition } from '../schema/locus.ts'
import { plural, quote } from '../wording.ts'
import type { FeatureColumns, Strand } from './feature.ts'
import { addGtfLinks } from './gtf-links.ts'

// @gmod/gff is not used: it reads no GTF, and its features have no line numbers.

const STRANDS: readonly string[] = ['+', '-', '.', '?']

export interface AttributeOptions {
  /** Attributes to leave out, by their names after mapping. */
  dropAttributes?: readonly string[] | undefined
  /** The standard name for each non-standard one, such as `{ parent_id: 'Parent' }`. */
  attributeNames?: Readonly<Record<string, string>> | undefined
  /** The same for one type of feature; it goes first. */
  attributeNamesByType?: Readonly<Record<string, Readonly<Record<string, string>>>> | undefined
}

/** Reads GFF3, GTF or the ten-column BED of gff2bed. GTF gets an ID and a Parent. Throws MalformedLine. */
export function parseFeatureLine(text: string, options: AttributeOptions = {}): FeatureColumns {
  if (text.includes('\ufffd'))
    throw new MalformedLine(
      'the line is not valid UTF-8. Convert the file with: iconv -f WINDOWS-1252 -t UTF-8',
    )
  const cells = toGffCells(text.split('\t').map(cell => cell.trim()))
  while (cells.length > 9 && cells.at(-1) === '') cells.pop()
  if (cells.length < 8 || cells.length > 9) {
    throw new MalformedLine(
      `GFF has 9 columns with tabs between, and ${quote(text, 40)} has ${plural(cells.length, 'column')}. Mend or remove the line.`,
    )
  }
  const [seqid = '', source = '', type = '', first = '', last = '', score = '', strand = '', phase = ''] =
    cells
  const [start, end] = [parsePosition(first), parsePosition(last)]
  if (seqid === '') throw malformed('the name of the sequence is empty')
  if (start === undefined || end === undefined || end < start)
    throw malformed(`${quote(first)} to ${quote(last)} is not a start and an end`)
  if (isGiven(score) && !Number.isFinite(Number(score)))
    throw malformed(`the score ${quote(score)} is not a number`)
  if (isGiven(strand) && !STRANDS.includes(strand))
    throw malformed(`the strand ${quote(strand)} is not +, -, . or ?`)
  if (isGiven(phase) && !/^[012]$/.test(phase)) throw malformed(`the phase ${quote(phase)} is not 0, 1 or 2`)

  const attributeText = unquoteCell(cells[8] ?? '')
  const attributes = renamed(parseAttributes(attributeText), type, options)
  if (isGtfAttributes(attributeText)) addGtfLinks(attributes, type)
  for (const name of options.dropAttributes ?? []) attributes.delete(name)
  return {
    seqid: unescapeGff(seqid),
    source: unescapeGff(source),
    type: unescapeGff(type),
    start,
    end,
    score: isGiven(score) ? Number(score) : null,
    strand: (strand || '.') as Strand,
    phase: isGiven(phase) ? Number(phase) : null,
    attributes,
  }
}

function isGiven(cell: string): boolean {
  return cell !== '.' && cell !== ''
}

function malformed(problem: string): MalformedLine {
  return new MalformedLine(`${problem}. Mend or remove the line.`)
}

/** A spreadsheet quotes a cell that has commas or quotes. */
export function unquoteCell(cell: string): string {
  return /^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell
}

/** gff2bed writes seqid, start from 0, end, ID, score, strand, source, type, phase and attributes. */
function toGffCells(cells: string[]): string[] {
  const [seqid, start = '', end = '', , score, strand, source, type, phase, attributes] = cells
  if (cells.length !== 10 || !/^\d+$/.test(start) || !/^\d+$/.test(end)) return cells
  return [seqid!, source!, type!, String(Number(start) + 1), end, score!, strand!, phase!, attributes!]
}

function renamed(
  attributes: Map<string, string[]>,
  type: string,
  { attributeNames, attributeNamesByType: byType }: AttributeOptions,
): Map<string, string[]> {
  if (!attributeNames && !byType) return attributes
  const names = new Map(
    Object.entries({ ...attributeNames, ...(byType && Object.hasOwn(byType, type) && byType[type]) }),
  )
  const result = new Map<string, string[]>()
  for (const [given, values] of attributes) {
    const name = names.get(given) ?? given
    result.set(name, [...(result.get(name) ?? []), ...values])
  }
  return result
}

/** A line of GFF3, with no line break. */
export function formatFeatureLine(feature: FeatureColumns): string {
  const attributes = [...feature.attributes]
    .filter(([, values]) => values.some(value => value !== ''))
    .map(
      ([name, values]) =>
        `${escapeGff(name, /[;=&,]/)}=${values.map(value => escapeGff(value, /[;=&,]/)).join()}`,
    )
  return [
    escapeGff(feature.seqid, /[ >#]/),
    escapeGff(feature.source) || '.',
    escapeGff(feature.type) || '.',
    feature.start,
    feature.end,
    feature.score ?? '.',
    feature.strand,
    feature.phase ?? '.',
    attributes.join(';') || '.',
  ].join('\t')
}

/** Escapes % and control characters, and whichever of the marks of columns 1 and 9 are reserved here. */
export function escapeGff(text: string, reserved?: RegExp): string {
  return text.replace(/[\p{Cc}%;=&, >#]/gu, char =>
    char === '%' || /\p{Cc}/u.test(char) || reserved?.test(char) ? encodeURIComponent(char) : char,
  )
}
