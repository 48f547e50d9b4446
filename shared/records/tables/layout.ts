/** How the lines of a table become records. It is found when the file is indexed, and stored with it. */
export interface TableLayout {
  kind: 'table' | 'vcf' | 'bed' | 'gff'
  /** A space stands for any run of spaces and tabs. */
  separator: string
  /** The field that each column gives. */
  columns: string[]
  /** A line with fewer cells is an error. */
  leastCells: number
  /** Lines that start with # are not records. */
  comments: boolean
  /** Nor are lines with exactly this text: the header and any titles. */
  headings: string[]
  decimalComma?: true
  /** The layout if the last comment is the header, where it may as well be prose. `fitLayout` decides, and drops this. */
  ifCommentIsHeader?: TableLayout
  /** The columns that hold positions, counted from 0. */
  positions?: number[]
  /** For VCF: the name of the field that holds a record's half-open end. */
  endField?: string
  /** For GWAS-VCF: the FORMAT key that holds -log10 p. */
  significanceKey?: string
  /** INFO, FORMAT or attribute keys that the index uses, by the field that each is copied to. */
  lifted?: Record<string, string>
}

export const VCF_FIXED_COLUMNS = 9
export const VCF_SAMPLES_FIELD = 'samples'

/** The fields that a table's records have, lifted ones aside. */
export function layoutFields({ kind, columns, endField }: TableLayout): string[] {
  if (kind !== 'vcf') return columns
  const samples = columns.length > VCF_FIXED_COLUMNS ? [VCF_SAMPLES_FIELD] : []
  return [...columns.slice(0, 2), endField!, ...columns.slice(2, VCF_FIXED_COLUMNS), ...samples]
}

/**
 * Adapts a layout to the fields that an index names. A column takes the index's spelling if it differs only
 * in case, and in VCF and GFF any other name is looked for among the INFO or attribute keys.
 */
export function fitLayout(found: TableLayout, named: readonly string[]): TableLayout {
  const layout = chooseHeader(found, named)
  const fitted = { ...layout, columns: [...layout.columns] }
  const lifted: [string, string][] = []
  const nameable = layout.kind === 'vcf' ? layout.columns.slice(0, VCF_FIXED_COLUMNS) : layout.columns
  for (const field of named) {
    if (layoutFields(fitted).includes(field)) continue
    const isAlike = (name: string): boolean =>
      name.toLowerCase() === field.replace(/^#/, '').toLowerCase() && !named.includes(name)
    const alike = nameable.filter(isAlike)
    const numbered = /^[1-9]\d*$/.test(field) ? nameable[Number(field) - 1] : undefined
    const column = alike.length === 1 ? alike[0] : numbered
    if (column !== undefined) fitted.columns[layout.columns.indexOf(column)] = field
    else if (layout.endField && isAlike(layout.endField)) fitted.endField = field
    else if (layout.kind === 'vcf' || layout.kind === 'gff')
      lifted.push([field, field.replace(/^(INFO|FORMAT|attributes)[./]/, '')])
  }
  return lifted.length > 0 ? { ...fitted, lifted: Object.fromEntries(lifted) } : fitted
}

/** A doubtful comment is the header if the index needs a name that only the comment has. */
function chooseHeader({ ifCommentIsHeader, ...plain }: TableLayout, named: readonly string[]): TableLayout {
  const has = ({ columns }: TableLayout, field: string): boolean =>
    columns.some(name => name.toLowerCase() === field.replace(/^#/, '').toLowerCase())
  return ifCommentIsHeader && named.some(field => has(ifCommentIsHeader, field) && !has(plain, field))
    ? ifCommentIsHeader
    : plain
}
