import { layoutFields, type TableLayout } from '../records/tables/layout.ts'
import { significanceKind } from './significance.ts'

// Usual names in lower case and without punctuation. Each inner list is one rank, best first.
const TRAIT = [['phenotype', 'trait', 'pheno']]
const CONTIG = [['chromosome', 'chrom', 'chr', 'contig', 'seqid', 'seqname', 'chromosomename'], ['hmchrom']]
// GENPOS is the position in REGENIE, but a genetic distance in BOLT-LMM, which has BP as well.
const POSITION = [
  ['position', 'pos', 'bp', 'basepairlocation', 'bppos', 'ps', 'nbase'],
  ['hmpos'],
  ['genpos', 'beg'],
]
const START = [['start', 'chromstart', 'begin']]
const END = [['end', 'chromend', 'stop']]
const ID = [['varid'], ['variantid'], ['rsid'], ['dbsnp'], ['snp'], ['id'], ['gene'], ['name']]
const MAIN_P_VALUE = [['pvalue', 'pval', 'p']]

export interface Guess {
  /** Undefined if there is no locus, or more than one. */
  locus: string | undefined
  /** The p-value, if there is one. */
  summary: string | undefined
}

/** A schema has no way to name a field with one of its own marks. */
export function isNameable(field: string): boolean {
  return /^[^,:;|=-]+$/.test(field) && field.trim() === field
}

/** The fields of the best rank that has any. */
function findAll(fields: readonly string[], ranks: string[][]): string[] {
  const hasName = (field: string, names: string[]): boolean =>
    names.includes(field.toLowerCase().replace(/[^a-z\d]/g, ''))
  return (
    ranks.map(names => fields.filter(field => hasName(field, names))).find(found => found.length > 0) ?? []
  )
}

export function guessLocus(fields: readonly string[], table?: TableLayout): Guess {
  const summary =
    findAll(fields, MAIN_P_VALUE)[0] ??
    fields.find(field => significanceKind(field) !== 'value' && !/hwe/i.test(field))
  if (table && table.kind !== 'table') {
    const [contig, start, end] =
      table.kind === 'gff' ? [0, 3, 4].map(i => table.columns[i]) : layoutFields(table)
    return {
      locus: `${contig}:${start}-${end}`,
      summary: table.kind === 'vcf' ? table.significanceKey : summary,
    }
  }
  const only = (ranks: string[][]): string | undefined => {
    const [first, second] = findAll(fields.filter(isNameable), ranks)
    return second === undefined ? first : undefined
  }
  const [contig, start, end] = [only(CONTIG), only(START), only(END)]
  const place =
    findAll(fields, POSITION).length > 0 ? only(POSITION) : start && end ? `${start}-${end}` : start
  return { locus: contig && place && `${contig}:${place}`, summary }
}

/** A first offer for the user to correct, which is never empty. `summary` is empty if there is no p-value. */
export function guessSchema(
  fields: readonly string[],
  table?: TableLayout,
): { schema: string; summary: string } {
  const { locus, summary = '' } = guessLocus(fields, table)
  const usable = fields.filter(isNameable)
  const [trait] = findAll(usable, TRAIT)
  const parts = locus ? [trait, locus] : [findAll(usable, ID)[0] ?? trait ?? usable[0]]
  return { schema: parts.filter(Boolean).join(','), summary }
}
