import { UsageError } from '../errors.ts'
import { fromHumanAccession, isHumanChromosome, type Locus, normalizeContig } from '../schema/locus.ts'
import { splitRegion, tidyRegionText, wholeContig } from '../schema/region.ts'
import { matchTemplate } from '../schema/template.ts'
import { listNames, quote } from '../wording.ts'
import type { Directory } from './directory.ts'
import { findGene } from './genes.ts'
import type { IndexReader } from './index-reader.ts'
import type { Selection } from './selection.ts'

/** Works out what a query's arguments ask of an index. */
export async function resolveSelection(
  directory: Directory,
  index: IndexReader,
  args: readonly string[],
  signal: AbortSignal | undefined,
): Promise<Selection> {
  const { locus } = index.schema
  if (!locus) return { keys: [...args], region: undefined, exactValue: undefined }
  const keys = args.slice(0, -1)
  const text = args.at(-1)!
  if (locus.kind === 'fields') {
    return { keys, region: await resolveRegion(directory, index, text, signal), exactValue: undefined }
  }
  const found = matchTemplate(locus.pattern, text)
  if (!found) throw new UsageError(`${quote(text)} is not a ${locus.field} of the form ${locus.template}.`)
  return { keys, region: { ...found, end: found.start + 1 }, exactValue: text }
}

/** Whether text can be a region without a look at the index's contigs or the genes. */
function isOnHumanChromosome(text: string): boolean {
  const tidy = tidyRegionText(text)
  return isHumanChromosome(splitRegion(tidy)?.contig ?? tidy)
}

async function resolveRegion(
  directory: Directory,
  index: IndexReader,
  rawText: string,
  signal: AbortSignal | undefined,
): Promise<Locus> {
  const text = tidyRegionText(rawText)
  const region = splitRegion(text)
  if (isOnHumanChromosome(text)) return region?.toLocus() ?? wholeContig(text)

  const contigs = await index.stored(index.head.contigs, signal)
  const hasContig = (name: string): boolean => {
    const wanted = normalizeContig(name)
    return contigs.some(contig => normalizeContig(contig.name) === wanted)
  }
  // The whole text goes first, since a contig's own name may hold colons, as HLA alleles' do.
  if (hasContig(text)) return wholeContig(text)
  if (region && hasContig(region.contig)) return region.toLocus()

  const genes = await directory.genes(signal)
  const gene = genes && (await findGene(genes, text, signal))
  const known = `The contigs of this index are: ${listNames(contigs.map(({ name }) => name))}.`
  if (gene) {
    const contig = hasContig(gene.contig) ? gene.contig : fromHumanAccession(gene.contig)
    if (hasContig(contig) || isHumanChromosome(contig)) return { ...gene, contig }
    throw new UsageError(`The gene ${quote(text)} is on ${quote(contig)}, which this index lacks. ${known}`)
  }
  throw new UsageError(
    `${quote(rawText)} is neither a region, such as ${contigs[0]!.name}:100-200, nor a known gene` +
      `${genes ? '' : ' (this root has no gene table; build it with --genes)'}. ` +
      known,
  )
}
