import { sortKey } from '../format/sort-key.ts'
import { fromHumanAccession, type Locus, normalizeContig } from '../schema/locus.ts'
import type { IndexReader } from './index-reader.ts'
import { readRuns } from './run-reader.ts'
import { byPlaceInData, TreeSearch } from './tree-search.ts'

/** A gene of the root's gene table. `start` and `end` are 1-based and half-open. */
export interface Gene {
  name: string
  chromosome: string
  start: number
  end: number
  strand?: string
  type: string
  /** The `[start, end)` of each stretch that is an exon in some transcript, in order. Absent if there is none. */
  exons?: [start: number, end: number][]
  /** The names, IDs and aliases that lead to this gene and no other. */
  keys: string[]
}

/**
 * A name leads to one record, so its run gives the gene's place and no data need be read.
 * As in Bio-Index, the region that a gene stands for leaves out its last base.
 */
export async function findGene(
  names: IndexReader,
  name: string,
  signal: AbortSignal | undefined,
): Promise<Locus | undefined> {
  const target = { sortKey: sortKey([name], false), keys: [name], regions: undefined }
  const [run] = await new TreeSearch(names, { signal }).findRuns([target])
  return run && { contig: run.contig!, start: run.start, end: Math.max(run.end - 1, run.start + 1) }
}

export async function genesInRegion(
  regions: IndexReader,
  region: Locus,
  signal: AbortSignal | undefined,
): Promise<Gene[]> {
  const wanted = normalizeContig(region.contig)
  const names = await regions.contigNames(signal)
  const contig =
    names.get(wanted) ??
    [...names.values()].find(name => normalizeContig(fromHumanAccession(name)) === wanted)
  if (contig === undefined) return []
  const targets = [{ sortKey: sortKey([], false, contig), keys: [], regions: [{ ...region, contig }] }]
  const runs = (await new TreeSearch(regions, { signal }).findRuns(targets)).sort(byPlaceInData)
  const selection = { targets, exactValues: undefined, comparisons: [] }
  const genes: Gene[] = []
  for await (const { records } of readRuns(regions, runs, { selection, limit: Infinity, signal })) {
    genes.push(...(records as unknown as Gene[]))
  }
  return genes
}
