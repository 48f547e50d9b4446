import { guessLocus } from '../../schema/guess-schema.ts'
import { parsePosition } from '../../schema/locus.ts'
import { MalformedLine } from '../record-format.ts'
import { isNullCell, numberText, splitCells } from './cells.ts'
import type { TableLayout } from './layout.ts'
import { BED_SETTING } from './table-line.ts'

/** In order of preference. A semicolon goes before a comma, which may then be a decimal mark. */
const SEPARATORS = ['\t', ';', ',', '|', ' ']
const MAX_TITLE_LINES = 20
const BED_COLUMNS =
  'chrom start end name score strand thickStart thickEnd itemRgb blockCount blockSizes blockStarts'.split(' ')
const PEAK_COLUMNS = [...BED_COLUMNS.slice(0, 6), 'signalValue', 'log10pValue', 'log10qValue', 'peak']
/** Text that columns of numbers hold: chromosomes, and other tools' spellings of null and infinity. */
const AMONG_NUMBERS = /^(X|Y|XY|MT?|-|#?N\/A|nan|null|none|[+-]?inf(inity)?)$/i
const BED_LIKE = /^\S+(\s+(-?\d[\d.,e+]*|NA|\.)){2}(\s|$)/i
const GFF_COLUMNS = 'seqid source type start end score strand phase attributes'.split(' ')

/** The start of a table. Blank lines are left out. */
export interface TableSample {
  /** Without the suffix of its compression. */
  path: string
  /** The first and the last of the lines that start with # and come before all others. */
  comments: string[]
  lines: string[]
}

export function sniffLayout(sample: TableSample): TableLayout {
  return sniffVcf(sample) ?? sniffGff(sample) ?? sniffBed(sample) ?? sniffPlainTable(sample)
}

function sniffVcf({ path, comments, lines }: TableSample): TableLayout | undefined {
  const header = comments.at(-1) ?? ''
  if (!/^#CHROM\s+POS\s+ID\s+REF\s+ALT\s+QUAL\s+FILTER\s+INFO(\s|$)/i.test(header)) {
    if (!comments[0]?.startsWith('##fileformat=VCF') && !/\.vcf$/i.test(path)) return undefined
    if (lines.some(line => line.startsWith('"##')))
      throw new MalformedLine('a spreadsheet has put quotes around lines of this VCF. Use the original file.')
    throw new MalformedLine('this VCF has no #CHROM line before its records. Restore its header.')
  }
  const form = { kind: 'vcf', separator: header.includes('\t') ? '\t' : ' ' } as const
  const columns = splitCells(header.slice(1).trimEnd(), form).map((name, i) =>
    i < 9 ? name.toUpperCase() : name,
  )
  // Some files name a FORMAT column that their lines lack.
  const leastCells = lines[0] !== undefined && splitCells(lines[0], form).length === 8 ? 8 : columns.length
  const isGwas = splitCells(lines[0] ?? '', form)[8]
    ?.split(':')
    .includes('LP')
  return {
    ...form,
    columns,
    leastCells,
    comments: true,
    headings: [],
    endField: 'end',
    ...(isGwas && { significanceKey: 'LP' }),
  }
}

function sniffGff({ path, comments }: TableSample): TableLayout | undefined {
  if (!/\.(gff3?|gtf)$/i.test(path) && !comments[0]?.startsWith('##gff-version')) return undefined
  return { kind: 'gff', separator: '\t', columns: GFF_COLUMNS, leastCells: 8, comments: true, headings: [] }
}

function sniffBed({ path, comments, lines }: TableSample): TableLayout | undefined {
  const extension = /\.(bed\d*|bedgraph|bdg|(narrow|broad)peak)$/i.exec(path)?.[1]?.toLowerCase()
  if (extension === undefined && !/^(track\s+\w+=|browser\s+(position|hide))/.test(lines[0] ?? ''))
    return undefined
  const data = lines.filter(line => !BED_SETTING.test(line) && !line.startsWith('#'))
  const form = { kind: 'bed', separator: data.at(-1)?.includes('\t') === false ? ' ' : '\t' } as const
  const rows = data.map(line => splitCells(line, form))
  const firstSound = rows.findIndex(cells => [1, 2].every(i => parsePosition(cells[i] ?? '') !== undefined))
  // Files of other kinds are often named .bed so that tabix will take them.
  if (rows.length > 0 && (firstSound < 0 || firstSound > MAX_TITLE_LINES)) return undefined
  // A faulty record must reach the scan, which reports it, and not pass for a heading.
  const first = data.findIndex((line, i) => i === firstSound || BED_LIKE.test(line))

  const width = Math.max(3, ...rows.slice(first).map(cells => cells.length))
  const above = [...comments, ...(first < 0 ? lines : lines.slice(0, lines.indexOf(data[first]!)))]
  const header = splitCells(above.findLast(line => !BED_SETTING.test(line))?.replace(/^#/, '') ?? '', form)
  const isGraph =
    /^(bedgraph|bdg)$/.test(extension ?? '') || lines.some(line => line.includes('type=bedGraph'))
  const usual = isGraph
    ? [...BED_COLUMNS.slice(0, 3), 'value']
    : extension?.endsWith('peak')
      ? PEAK_COLUMNS
      : BED_COLUMNS
  const isNamed = header.length === width && /^(chr|seq|contig)/i.test(header[0]!)
  // The first three keep their usual names, so that files with and without a header can share an index.
  const names = Array.from({ length: width }, (_, i) => (isNamed && i >= 3 ? header[i]! : (usual[i] ?? '')))
  return {
    ...form,
    columns: distinctNames(names),
    leastCells: 3,
    comments: true,
    headings: data.slice(0, Math.max(first, 0)),
  }
}

function sniffPlainTable(sample: TableSample, trustsComment = false): TableLayout {
  const { comments, lines: allLines } = sample
  const hasComments = comments.length > 0
  const lines = hasComments ? allLines.filter(line => !line.startsWith('#')) : allLines
  const { separator, rows, width } = chooseSeparator(lines.length > 0 ? lines : comments.slice(-1))
  const form = { kind: 'table', separator } as const
  for (const cells of rows) while (cells.length > width && cells.at(-1) === '') cells.pop()
  const filled = (cells: string[]): number => cells.filter(cell => cell !== '').length
  const hasDecimalComma = usesDecimalComma(separator, rows)
  if (hasDecimalComma) refuseGroupedDigits(rows.flat())
  const isNumber = (cell: string): boolean => numberText(cell, hasDecimalComma) !== undefined

  // A title is narrower than the table, or is padded out with empty cells. R leaves row names unnamed.
  const fits = (cells: string[], i: number): boolean =>
    (cells.length === width ||
      (cells.length === width - 1 &&
        width > 2 &&
        rows[i + 1]?.length === width &&
        !looksLikeHeader(rows[i + 1]!, rows.slice(i + 2), isNumber))) &&
    filled(cells) >= Math.min(2, width)
  const hasTextOverNumbers = ([cells = [], ...under]: string[][]): boolean =>
    cells.some(
      (cell, i) =>
        !isNullCell(cell) &&
        !isNumber(cell) &&
        under.length > 0 &&
        under.every(row => isNumber(row[i] ?? '')),
    )
  // A title with the separator in it, or a note such as "Date,2026", fills a few cells above a fuller header.
  const isAboveHeader = (cells: string[], i: number): boolean =>
    rows.slice(i + 1, MAX_TITLE_LINES).some((later, j) => {
      const rest = rows.slice(i + 1 + j).filter(row => filled(row) > 0)
      return filled(cells) * 2 <= filled(later) && !later.some(isNumber) && hasTextOverNumbers(rest)
    })
  const firstFitting = Math.max(
    rows.slice(0, MAX_TITLE_LINES).findIndex((cells, i) => fits(cells, i) && !isAboveHeader(cells, i)),
    0,
  )
  // The names of a locus mark the header, even below a row of group headings or beside numbered columns.
  const namesLocus = (cells: string[]): boolean => guessLocus(cells).locus !== undefined
  const named = rows.slice(0, MAX_TITLE_LINES).findIndex(cells => cells.length === width && namesLocus(cells))
  const first =
    named > firstFitting && !rows.slice(firstFitting, named).flat().some(isNumber) ? named : firstFitting
  const commented =
    hasComments && !comments.at(-1)!.startsWith('##')
      ? trySplit(comments.at(-1)!.replace(/^#\s?/, ''), separator)
      : []
  const [candidate = [], ...below] = rows.slice(first)
  const commentFits =
    commented.length === width &&
    !commented.some(isNumber) &&
    (candidate.some(isNumber) || !hasTextOverNumbers(rows.slice(first)))
  // Prose has spaces and commas too, so "# made by hand" fits any three columns that have them between.
  const mayBeProse =
    (separator === ' ' || (separator !== '\t' && !!comments.at(-1)?.includes(`${separator} `))) &&
    !namesLocus(commented)
  const isCommentHeader = commentFits && (trustsComment || !mayBeProse)
  const isHeader =
    !isCommentHeader && lines.length > 0 && (first === named || looksLikeHeader(candidate, below, isNumber))

  let names = isCommentHeader ? commented : isHeader ? candidate : Array.from({ length: width }, () => '')
  if (names.length === width - 1) {
    // The cell with no heading is R's row name, unless it is just a separator at the end of each row.
    const isPadding =
      below.every(row => !row[width - 1]) &&
      !(below[0]?.[0] === '1' && below[1]?.[0] === '2' && below[2]?.[0] === '3')
    names = isPadding ? [...names, ''] : ['row', ...names]
  }
  const headings = isHeader ? lines.slice(0, first + 1) : []
  // A spreadsheet may pad every row, the header too, with empty cells.
  let leastCells = width
  while (
    leastCells > 1 &&
    isHeader &&
    names[leastCells - 1] === '' &&
    below.every(row => !row[leastCells - 1])
  )
    leastCells--
  const layout = {
    ...form,
    columns: distinctNames(names.slice(0, leastCells)),
    leastCells,
    comments: hasComments,
    headings,
    ...(commentFits && !isCommentHeader && { ifCommentIsHeader: sniffPlainTable(sample, true) }),
  }
  return hasDecimalComma ? { ...layout, decimalComma: true } : layout
}

function looksLikeHeader(cells: string[], below: string[][], isNumber: (cell: string) => boolean): boolean {
  const numbers = cells.filter(isNumber).length
  const namesNumbers = (cell: string, i: number): boolean =>
    !isNullCell(cell) && !isNumber(cell) && below.some(row => isNumber(row[i] ?? ''))
  const names = cells.filter(namesNumbers)
  if (numbers > 0) return names.filter(name => !AMONG_NUMBERS.test(name)).length > numbers
  // With no numbers to go by, rs1 above rs22 and rs333 is one more ID.
  const shape = (cell = ''): string => cell.replace(/\d+/g, '0')
  const isId = (cell: string, i: number): boolean =>
    /\d/.test(cell) && below.length > 0 && below.every(row => shape(row[i]) === shape(cell))
  return names.length > 0 || !cells.some(isId)
}

function trySplit(line: string, separator: string): string[] {
  try {
    return splitCells(line, { kind: 'table', separator })
  } catch {
    return []
  }
}

/** The separator that cuts the most lines into one number of cells, two or more. */
function chooseSeparator(lines: readonly string[]): { separator: string; rows: string[][]; width: number } {
  const choices = SEPARATORS.map(separator => {
    const rows = lines.map(line => trySplit(line, separator))
    const votes = new Map<number, number>()
    for (const { length } of rows) if (length > 1) votes.set(length, (votes.get(length) ?? 0) + 1)
    const [width, count] = [...votes].reduce((best, next) => (next[1] >= best[1] ? next : best), [1, 0])
    // Prose and titles have spaces too, so spaces must do clearly better than a real separator.
    return { separator, rows, width, score: separator === ' ' ? count * 0.6 : count }
  })
  const best = choices.reduce((leader, choice) => (choice.score > leader.score ? choice : leader))
  // In "rs1 8 500 A,C" the comma cuts every line alike too, but only the spaces set numbers apart.
  const spaces = choices.at(-1)!
  const numbersIn = ({ rows }: typeof best): number =>
    rows.at(-1)?.filter(cell => numberText(cell) !== undefined).length ?? 0
  const isEven = spaces.rows.every(cells => cells.length === spaces.width)
  const isPadded = lines.some(line => /\t|[,;|] /.test(line))
  if (isEven && !isPadded && numbersIn(spaces) >= numbersIn(best) + 2) return spaces
  return best.score >= lines.length * 0.3
    ? best
    : { separator: '\t', rows: lines.map(line => trySplit(line, '\t')), width: choices[0]!.width }
}

/** Between tabs, 3,7 may be a list, so only a plain fraction such as 0,5 or 1,2E-8 counts as evidence. */
function usesDecimalComma(separator: string, rows: readonly string[][]): boolean {
  const cells = rows.flat()
  if (separator !== ';' && cells.some(cell => /^-?\d*\.\d+(e[+-]?\d+)?$/i.test(cell))) return false
  const evidence = separator === ';' ? /^-?\d+,\d+(e[+-]?\d+)?$/i : /^(-?0,\d{2,}|-?\d,\d+e[+-]?\d+)$/i
  // In a column that also has 12,0 or 3,4,5, a cell such as 0,15 is a pair of read depths.
  const list = separator === ';' ? /^\d+,\d+,/ : /^\d+,(\d+,|0?$)/
  const listColumns = new Set(rows.flatMap(row => row.flatMap((cell, i) => (list.test(cell) ? i : []))))
  return rows.some(row => row.some((cell, i) => !listColumns.has(i) && evidence.test(cell)))
}

/** Where commas mark decimals, 1.200 is likely twelve hundred, and would be read as 1.2. */
function refuseGroupedDigits(cells: readonly string[]): void {
  const grouped = cells.find(cell => /^-?[1-9]\d{0,2}(\.\d{3})+$/.test(cell))
  if (grouped === undefined) return
  throw new MalformedLine(
    `this table has decimal commas, so ${grouped} is ambiguous. Save it without separators between thousands.`,
  )
}

/** A column with no name, or with the name of an earlier one, is known by its number. */
function distinctNames(names: readonly string[]): string[] {
  const seen = new Set<string>()
  return names.map((name, i) => {
    const distinct = name === '' ? String(i + 1) : seen.has(name) ? `${name}_${i + 1}` : name
    seen.add(distinct)
    return distinct
  })
}
