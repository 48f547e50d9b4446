import { sortKey } from '../format/sort-key.ts'
import type { Locus } from '../schema/locus.ts'
import type { IndexReader } from './index-reader.ts'
import { searchTree } from './tree-search.ts'

/** A record of the gene table. `start` and `end` are 1-based and half-open. */
export interface Gene {
  name: string
  chromosome: string
  start: number
  end: number
  strand?: string
  type: string
  /** The names, IDs and aliases that lead to this gene and no other. */
  keys: string[]
}

/**
 * A name leads to one record, so its run gives the gene's place and no data need be read.
 * As in Bio-Index, the region that a gene stands for leaves out its last base.
 */
export async function findGene(
  genes: IndexReader,
  name: string,
  signal: AbortSignal | undefined,
): Promise<Locus | undefined> {
  const { runs } = await searchTree(
    genes,
    { key: sortKey([name], false), spansContigs: true, region: undefined },
    signal,
  )
  const [run] = runs
  return run && { contig: run.contig!, start: run.start, end: Math.max(run.end - 1, run.start + 1) }
}
