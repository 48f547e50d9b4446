/** Usual names, best first, in lower case and without punctuation. */
const TRAIT = ['phenotype', 'trait', 'pheno']
const CONTIG = ['chromosome', 'chrom', 'chr', 'contig', 'seqid', 'seqname']
const POSITION = ['position', 'pos', 'bp', 'basepairlocation', 'genpos']
const START = ['start', 'chromstart', 'begin']
const END = ['end', 'chromend', 'stop']
const ID = ['varid', 'variantid', 'rsid', 'dbsnp', 'snp', 'id', 'gene', 'name']
const P_VALUE = ['pvalue', 'pval', 'p', 'neglog10pvalue', 'mlog10p', 'mlogp', 'log10p', 'logpvalue', 'lp']

/** A first offer for the user to correct. `summary` is empty if there is no p-value. */
export function guessSchema(fields: readonly string[]): { schema: string; summary: string } {
  // A schema has no way to name a field with one of its own marks.
  const usable = fields.filter(field => /^[^,:;|=]+$/.test(field))
  const plain = usable.map(field => field.toLowerCase().replace(/[^a-z\d]/g, ''))
  const find = (names: string[]): string | undefined =>
    names.map(name => usable[plain.indexOf(name)]).find(Boolean)
  const [contig, start, end] = [find(CONTIG), find(START), find(END)]
  const place = find(POSITION) ?? (start && end && !start.includes('-') ? `${start}-${end}` : start)
  const parts = contig && place ? [find(TRAIT), `${contig}:${place}`] : [find(ID) ?? find(TRAIT) ?? usable[0]]
  return { schema: parts.filter(Boolean).join(','), summary: find(P_VALUE) ?? '' }
}
