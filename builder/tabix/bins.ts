import { blockOffsetOf, type VirtualOffset } from './bgzf-lines.ts'

// Bins form a tree. The root, at level 0, spans a whole contig; each bin has 8 children;
// and the bins at level `depth` span 2^minShift bases. Positions pass 2^32, so there are no bit shifts here.

export interface Binning {
  minShift: number
  depth: number
}

/** A stretch of the data file that starts and ends between lines. */
export interface Chunk {
  from: VirtualOffset
  to: VirtualOffset
}

export const TBI_BINNING: Binning = { minShift: 14, depth: 5 }
/** The bases of a smallest bin in what we write, and of an entry of the linear index. */
export const WINDOW_BASES = 2 ** TBI_BINNING.minShift

export function firstBinOf(level: number): number {
  return (8 ** level - 1) / 7
}

export function basesPerBin({ minShift, depth }: Binning, level: number): number {
  return 2 ** minShift * 8 ** (depth - level)
}

/** The number of the extra bin that holds a contig's extent in the file and its count of records. */
export function summaryBin({ depth }: Binning): number {
  return firstBinOf(depth + 1) + 1
}

/** Sorts chunks and joins those that share a block: a reader inflates whole blocks, so such a gap saves nothing. */
export function mergeChunks(chunks: readonly Chunk[]): Chunk[] {
  const merged: Chunk[] = []
  for (const { from, to } of chunks.toSorted((a, b) => Number(a.from - b.from))) {
    const last = merged.at(-1)
    if (!last || blockOffsetOf(from) > blockOffsetOf(last.to)) merged.push({ from, to })
    else if (to > last.to) last.to = to
  }
  return merged
}
