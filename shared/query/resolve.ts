import { mapLimited } from '../concurrency.ts'
import { UsageError } from '../errors.ts'
import { sortKey } from '../format/sort-key.ts'
import { MAX_QUERY_COMBINATIONS } from '../limits.ts'
import { fromHumanAccession, isHumanChromosome, type Locus, normalizeContig } from '../schema/locus.ts'
import { splitRegion, tidyRegionText, wholeContig } from '../schema/region.ts'
import { matchTemplate } from '../schema/template.ts'
import { formatCount, listNames, quote } from '../wording.ts'
import type { Directory } from './directory.ts'
import { findFiles } from './find-files.ts'
import type { QueryOptions } from './options.ts'
import { parseWhere, requireField } from './filter.ts'
import { findGene } from './genes.ts'
import type { IndexReader } from './index-reader.ts'
import type { Selection, Target } from './selection.ts'

const GENES_AT_ONCE = 32
export const WHOLE_GENOME = '*'

/** For each argument, the values of which any will do. */
export type Choices = readonly (string | readonly string[])[]

/** Works out what a query's arguments ask of an index. */
export async function resolveSelection(
  directory: Directory,
  index: IndexReader,
  args: Choices,
  { where, files, withPath }: Pick<QueryOptions, 'where' | 'files' | 'withPath'>,
  signal: AbortSignal | undefined,
): Promise<Selection> {
  const { locus, caseSensitive } = index.schema
  const comparisons = where === undefined ? [] : parseWhere(where)
  for (const { field } of comparisons) requireField(index.head, field)
  const lists = args.map(arg => (typeof arg === 'string' ? [arg] : [...new Set(arg)]))
  if (lists.reduce((product, list) => product * list.length, 1) > MAX_QUERY_COMBINATIONS) {
    throw new UsageError(
      `A query may ask for at most ${formatCount(MAX_QUERY_COMBINATIONS)} values at once. Split it.`,
    )
  }

  const texts = locus && lists.pop()!
  let regions: Locus[] | undefined
  let exactValues: Set<string> | undefined
  if (texts && !texts.some(text => text.trim() === WHOLE_GENOME)) {
    if (locus.kind === 'template') exactValues = new Set(texts)
    regions = await mapLimited(texts, GENES_AT_ONCE, text => resolveLocus(directory, index, text, signal))
  }

  const regionsOfContigs = new Map<string | undefined, Locus[] | undefined>(
    regions ? [] : [[undefined, undefined]],
  )
  for (const region of regions ?? []) {
    const contig = normalizeContig(region.contig)
    if (!regionsOfContigs.has(contig)) regionsOfContigs.set(contig, [])
    regionsOfContigs.get(contig)!.push(region)
  }
  const targets = new Map<string, Target>()
  for (const keys of lists.reduce<string[][]>(
    (tuples, list) => tuples.flatMap(tuple => list.map(key => [...tuple, key])),
    [[]],
  )) {
    for (const own of regionsOfContigs.values()) {
      const key = sortKey(keys, caseSensitive, own?.[0]!.contig)
      if (!targets.has(key)) targets.set(key, { sortKey: key, keys, regions: own })
    }
  }
  return {
    targets: [...targets.keys()].sort().map(key => targets.get(key)!),
    exactValues,
    comparisons,
    files: files && (await findFiles(index, files, signal)),
    tellsFile: withPath,
  }
}

/** The region that a locus argument stands for. */
export async function resolveLocus(
  directory: Directory,
  index: IndexReader,
  text: string,
  signal: AbortSignal | undefined,
): Promise<Locus> {
  const { locus } = index.schema
  if (!locus) throw new UsageError(`The index ${quote(index.head.definition.name)} has no locus.`)
  if (locus.kind === 'fields') return resolveRegion(directory, index, text, signal)
  const found = matchTemplate(locus.pattern, text)
  if (!found) throw new UsageError(`${quote(text)} is not a ${locus.field} of the form ${locus.template}.`)
  return { ...found, end: found.start + 1 }
}

async function resolveRegion(
  directory: Directory,
  index: IndexReader,
  rawText: string,
  signal: AbortSignal | undefined,
): Promise<Locus> {
  const text = tidyRegionText(rawText)
  const region = splitRegion(text)
  // This, the usual case, needs no look at the index's contigs or the genes.
  if (isHumanChromosome(region?.contig ?? text)) return region?.toLocus() ?? wholeContig(text)

  const contigs = await index.contigNames(signal)
  const hasContig = (name: string): boolean => contigs.has(normalizeContig(name))
  // The whole text goes first, since a contig's own name may hold colons, as HLA alleles' do.
  if (hasContig(text)) return wholeContig(text)
  if (region && hasContig(region.contig)) return region.toLocus()

  const genes = await directory.genes(signal)
  const gene = genes && (await findGene(genes, text, signal))
  const contig = gene && (hasContig(gene.contig) ? gene.contig : fromHumanAccession(gene.contig))
  if (gene && contig && (hasContig(contig) || isHumanChromosome(contig))) return { ...gene, contig }

  const names = [...contigs.values()]
  const problem = contig
    ? `The gene ${quote(text)} is on ${quote(contig)}, which this index lacks`
    : `${quote(rawText)} is neither a region, such as ${names[0]}:100-200, nor a known gene` +
      (genes ? '' : ' (this root has no gene table; build it with --genes)')
  throw new UsageError(`${problem}. The contigs of this index are: ${listNames(names)}.`)
}
