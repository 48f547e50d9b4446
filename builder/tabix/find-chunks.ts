import type { VirtualOffset } from './bgzf-lines.ts'
import { basesPerBin, type Binning, type Chunk, firstBinOf, mergeChunks, WINDOW_BASES } from './bins.ts'
import type { ContigIndex, StoredBin } from './index-format.ts'

/** Disjoint stretches of the file, in order, that hold every record that overlaps `[begin, end)`. */
export function findChunks(contig: ContigIndex, binning: Binning, begin: number, end: number): Chunk[] {
  const floor = leastOffset(contig, binning, begin)
  const candidates = overlappingBins(contig, binning, begin, Math.min(end, basesPerBin(binning, 0)))
    .flatMap(bin => bin.chunks)
    .filter(chunk => chunk.to > floor)
    .map(({ from, to }) => ({ from: from > floor ? from : floor, to }))
  return mergeChunks(candidates)
}

function overlappingBins({ bins }: ContigIndex, binning: Binning, begin: number, end: number): StoredBin[] {
  const found: StoredBin[] = []
  for (let level = 0; level <= binning.depth && begin < end; level++) {
    const [first, last] = [binAt(binning, level, begin), binAt(binning, level, end - 1)]
    // An open-ended region of a deep index spans millions of bins, of which few exist.
    const numbers =
      last - first < bins.size
        ? Array.from({ length: last - first + 1 }, (_, index) => first + index)
        : [...bins.keys()].filter(number => number >= first && number <= last)
    for (const number of numbers) {
      const bin = bins.get(number)
      if (bin) found.push(bin)
    }
  }
  return found
}

/** No record before this offset reaches `begin`. */
function leastOffset({ bins, linear }: ContigIndex, binning: Binning, begin: number): VirtualOffset {
  if (linear.length > 0) return linear[Math.min(Math.floor(begin / WINDOW_BASES), linear.length - 1)]!
  for (let level = binning.depth; level >= 0; level--) {
    const bin = bins.get(binAt(binning, level, begin))
    if (bin) return bin.firstOffset
  }
  return 0n
}

function binAt(binning: Binning, level: number, position: number): number {
  return firstBinOf(level) + Math.floor(position / basesPerBin(binning, level))
}
