import { InputError } from '../../shared/errors.ts'
import { unquoteCell } from '../../shared/gff/feature-line.ts'
import { lineRole } from '../../shared/gff/line-role.ts'
import { isGtfAttributes, parseAttributes, unescapeGff } from '../../shared/records/tables/gff.ts'
import type { Gene } from '../../shared/query/genes.ts'
import { foldKey } from '../../shared/schema/keys.ts'
import { isHumanChromosome, parsePosition } from '../../shared/schema/locus.ts'
import { quote } from '../../shared/wording.ts'
import { ExonTable } from './exons.ts'

/** Features that span a whole sequence, which would otherwise be drawn as one huge gene. */
const SEQUENCE_TYPES = /^(chromosome|region|contig|scaffold|supercontig|biological_region|databank_entry)$/i

/** Most lines of an annotation, which say nothing of genes or exons. */
const LEAF_TYPES = /^CDS$|UTR$|_codon$/i

/** From the weakest claim on a name to the strongest. Then a gene type counts, then a primary contig, then the last line. */
const NAME_ATTRIBUTES = [['alias'], ['id', 'gene_id'], ['name', 'gene_name']]

/** In GFF3, the features that have no parent or whose type ends in "gene". In GTF, all that a gene_id covers. */
export async function readGenes(lineBatches: AsyncIterable<string[]>, file: string): Promise<Gene[]> {
  const owners = new Map<string, { gene: Gene; rank: number; key: string }>()
  const byId = new Map<string, Gene>()
  const genes: Gene[] = []
  const exons = new ExonTable()
  let line = 0
  reading: for await (const lines of lineBatches) {
    for (const text of lines) {
      line++
      const role = lineRole(text.trimStart())
      if (role === 'fasta' || role === 'header') break reading
      if (role !== 'feature') continue
      const found = parseGene(text, exons, problem => {
        throw new InputError(problem, { file, line })
      })
      if (!found) continue
      // Lines with one ID are pieces of one feature.
      const identity = found.id && identityOf(found.gene.chromosome, found.id)
      let gene = identity ? byId.get(identity) : undefined
      if (!gene) {
        // A slice of a string would keep the whole text that it was cut from.
        genes.push((gene = structuredClone(found.gene)))
        if (identity) byId.set(structuredClone(identity), gene)
      }
      gene.start = Math.min(gene.start, found.gene.start)
      gene.end = Math.max(gene.end, found.gene.end)
      for (const [kind, keys] of found.keysByRank.entries()) {
        const rank =
          4 * kind + 2 * Number(/gene$/i.test(gene.type)) + Number(isPrimaryContig(gene.chromosome))
        for (const key of keys) {
          const owner = owners.get(foldKey(key))
          if (owner && (rank < owner.rank || (rank === owner.rank && owner.gene === gene))) continue
          const own = structuredClone(key)
          owners.set(foldKey(own), { gene, rank, key: own })
        }
      }
    }
  }
  if (genes.length === 0) {
    throw new InputError(
      'no feature has an ID, Name, Alias or gene_id attribute. Give genes as GFF3 or GTF.',
      {
        file,
      },
    )
  }
  for (const { gene, key } of owners.values()) gene.keys.push(key)
  exons.attachTo(byId)
  return genes
}

function identityOf(contig: string, id: string): string {
  return `${contig}\t${id}`
}

function isPrimaryContig(name: string): boolean {
  return isHumanChromosome(name) || name.startsWith('NC_')
}

function parseGene(
  text: string,
  exons: ExonTable,
  fail: (problem: string) => never,
): { gene: Gene; id: string | undefined; keysByRank: string[][] } | undefined {
  const columns = text.split('\t').map(column => column.trim())
  if (columns.length < 9) {
    fail(
      `GFF3 has 9 columns with tabs between, and ${quote(text, 40)} has ${columns.length}. Mend the line, or give GFF3 or GTF.`,
    )
  }
  const [contig = '', , type = '', startText = '', endText = '', , strand] = columns
  const attributeText = unquoteCell(columns[8]!)
  const isChild = /(^|;)\s*(Parent|Derives_from)=/i.test(attributeText) && !/gene$/i.test(type)
  const isExon = /^(pseudogenic_)?exon$/i.test(type)
  if (SEQUENCE_TYPES.test(type) || (isChild && LEAF_TYPES.test(type))) return undefined

  const start = parsePosition(startText)
  const end = parsePosition(endText)
  if (start === undefined || end === undefined || end < start) {
    return fail(
      `${quote(startText)} to ${quote(endText)} is not a start and an end. Mend or remove the line.`,
    )
  }
  const chromosome = unescapeGff(contig)
  const isGtf = isGtfAttributes(attributeText)
  const attributes = isGtf ? readGtfAttributes(attributeText) : readAttributes(attributeText)
  const identities = (name: string): string[] =>
    (attributes.get(name) ?? []).map(id => identityOf(chromosome, id))
  if (isExon) exons.addExon(identities(isGtf ? 'id' : 'parent'), start, end + 1)
  else if (isChild) for (const child of identities('id')) exons.addParents(child, identities('parent'))
  if (isChild || (isGtf && identities('id').length === 0)) return undefined
  const keysByRank = NAME_ATTRIBUTES.map(names =>
    names.flatMap(name => attributes.get(name) ?? []).filter(Boolean),
  )
  const name = keysByRank.findLast(keys => keys.length > 0)?.[0]
  if (name === undefined) return undefined
  if (keysByRank.flat().some(key => key.includes('\ufffd'))) {
    fail('a name is not valid UTF-8. Convert the file with: iconv -f WINDOWS-1252 -t UTF-8')
  }
  // People paste Ensembl IDs with no version.
  keysByRank[0]!.push(...keysByRank[1]!.flatMap(id => /^(ENS\w+)\.\d+$/.exec(id)?.[1] ?? []))
  const gene = { name, chromosome, start, end: end + 1, type: isGtf ? 'gene' : type, keys: [] }
  return {
    gene: strand === '+' || strand === '-' ? { ...gene, strand } : gene,
    id: attributes.get('id')?.[0],
    keysByRank,
  }
}

/** By lower-case name. Only the attributes that we use are parsed, so a flaw in another does no harm. */
function readAttributes(text: string): Map<string, string[]> {
  const attributes = new Map<string, string[]>()
  for (const [, name, values] of text.matchAll(
    /(?:^|;)\s*(ID|Name|Alias|Parent|gene_id|gene_name)=([^;]*)/gi,
  )) {
    const known = attributes.get(name!.toLowerCase()) ?? []
    attributes.set(name!.toLowerCase(), [
      ...known,
      ...values!.split(',').map(value => unescapeGff(value.trim())),
    ])
  }
  return attributes
}

/** Under their GFF3 names. NCBI calls the name `gene`. */
function readGtfAttributes(text: string): Map<string, string[]> {
  const used = text.match(/(?<=^|;)\s*(gene_id|gene_name|gene|gene_synonym) +("[^"]*"|[^;]*)/g) ?? []
  const all = parseAttributes(used.join(';').trim())
  return new Map([
    ['id', (all.get('gene_id') ?? []).filter(Boolean)],
    ['name', all.get('gene_name') ?? all.get('gene') ?? []],
    ['alias', all.get('gene_synonym') ?? []],
  ])
}
