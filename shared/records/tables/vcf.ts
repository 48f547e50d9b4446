import { parsePosition } from '../../schema/locus.ts'
import { cellJson, isNullCell, listJson, objectJson } from './cells.ts'
import { type TableLayout, VCF_FIXED_COLUMNS, VCF_SAMPLES_FIELD } from './layout.ts'

/** Symbolic alleles that span the reference. An insertion's SVLEN is of what is inserted. */
const SPANNING_ALLELE = /^<(DEL|DUP|INV|CNV|CN\d)/

export function vcfFields(
  cells: readonly string[],
  { columns, endField, lifted = {} }: TableLayout,
): [string, string][] {
  const [chrom = '', pos = '', id = '', ref = '', alt = '', , , infoText = '', format, sample] = cells
  const info = new Map<string, string | true>()
  for (const pair of isNullCell(infoText) ? [] : infoText.split(';')) {
    const equals = pair.indexOf('=')
    const key = equals < 0 ? pair : pair.slice(0, equals)
    if (key !== '' && !info.has(key)) info.set(key, equals < 0 || pair.slice(equals + 1))
  }
  const valueJson = (value: string | true): string =>
    value === true ? 'true' : listJson(value.split(','), cellJson)

  const values = cells.slice(0, VCF_FIXED_COLUMNS).map(cell => cellJson(cell))
  values[2] = listJson(id.split(';'), cellJson)
  values[4] = listJson(alt.split(','), cellJson)
  values[7] = objectJson(Array.from(info, ([key, value]) => [key, valueJson(value)]))
  const fields = values.map((json, i): [string, string] => [columns[i] ?? String(i + 1), json])
  const start = parsePosition(pos)
  fields.splice(2, 0, [
    endField!,
    start === undefined ? 'null' : String(halfOpenEnd(chrom, start, ref, alt, info)),
  ])
  if (cells.length > VCF_FIXED_COLUMNS) {
    const samples = cells
      .slice(VCF_FIXED_COLUMNS)
      .map((cell, i) => [columns[VCF_FIXED_COLUMNS + i]!, JSON.stringify(cell)] as const)
    fields.push([VCF_SAMPLES_FIELD, objectJson(samples)])
  }
  for (const [field, key] of Object.entries(lifted)) {
    // FORMAT may differ from line to line. Its value is the first sample's, which suits GWAS-VCF.
    const value =
      (field.startsWith('FORMAT') ? undefined : info.get(key)) ??
      sample?.split(':')[format!.split(':').indexOf(key)]
    if (value !== undefined) fields.push([field, valueJson(value)])
  }
  return fields
}

function halfOpenEnd(
  chrom: string,
  start: number,
  ref: string,
  alt: string,
  info: Map<string, string | true>,
): number {
  const refEnd = start + Math.max(ref.length, 1)
  // A breakend's END is a place on its mate's contig.
  const isBreakend =
    /[[\]]|^<(BND|TRA)/.test(alt) ||
    /^(BND|TRA)$/.test(String(info.get('SVTYPE'))) ||
    (info.get('CHR2') ?? chrom) !== chrom
  if (isBreakend) return refEnd
  const last = parsePosition(String(info.get('END')))
  if (last !== undefined) return Math.max(last + 1, refEnd)
  const lengths = String(info.get('SVLEN')).split(',')
  const ends = alt.split(',').map((allele, i) => {
    const length = SPANNING_ALLELE.test(allele)
      ? parsePosition((lengths[i] ?? lengths[0]!).replace(/^-/, ''))
      : undefined
    return length === undefined ? refEnd : start + length + 1
  })
  return ends.reduce((a, b) => Math.max(a, b), refEnd)
}
