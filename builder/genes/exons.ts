import type { Gene } from '../../shared/query/genes.ts'

/** A transcript lies under a gene, and at most under a primary transcript as well. */
const MAX_GENERATIONS = 4

/** Gathers exons under their parents, which may come later in the file. Features go by contig and ID. */
export class ExonTable {
  private readonly parentsOf = new Map<string, string[]>()
  /** Starts and ends in turn, since an array for each of millions of exons would take much memory. */
  private readonly edgesUnder = new Map<string, number[]>()

  addParents(child: string, parents: string[]): void {
    // A slice of a string would keep the whole text that it was cut from.
    this.parentsOf.set(structuredClone(child), structuredClone(parents))
  }

  addExon(parents: readonly string[], start: number, end: number): void {
    for (const parent of parents) {
      if (!this.edgesUnder.get(parent)?.push(start, end))
        this.edgesUnder.set(structuredClone(parent), [start, end])
    }
  }

  /** Gives each gene the stretches that are an exon in any of its transcripts. */
  attachTo(genesById: ReadonlyMap<string, Gene>): void {
    const exonsOf = new Map<Gene, [number, number][]>()
    const genesAbove = (id: string, generations: number): Gene[] => {
      const gene = genesById.get(id)
      if (gene || generations === 0) return gene ? [gene] : []
      return (this.parentsOf.get(id) ?? []).flatMap(parent => genesAbove(parent, generations - 1))
    }
    for (const [parent, edges] of this.edgesUnder) {
      for (const gene of genesAbove(parent, MAX_GENERATIONS)) {
        const exons = exonsOf.get(gene) ?? []
        for (let i = 0; i < edges.length; i += 2) exons.push([edges[i]!, edges[i + 1]!])
        exonsOf.set(gene, merged(exons))
      }
    }
    for (const [gene, exons] of exonsOf) gene.exons = exons
  }
}

function merged(exons: [number, number][]): [number, number][] {
  const apart: [number, number][] = []
  for (const exon of exons.sort((a, b) => a[0] - b[0])) {
    const last = apart.at(-1)
    if (last && exon[0] <= last[1]) last[1] = Math.max(last[1], exon[1])
    else apart.push(exon)
  }
  return apart
}
