import type { Locus } from '../schema/locus.ts'
import type { IndexReader } from './index-reader.ts'
import type { Selection } from './selection.ts'
import { TreeSearch } from './tree-search.ts'

export interface FileDensity {
  path: string
  /** About how many of the file's records lie over each bin. */
  bins: Float32Array
}

/** For each file that has runs in the view, from the index alone. A run's records are spread evenly over it. */
export async function measureFileDensity(
  index: IndexReader,
  { targets }: Selection,
  view: Locus,
  binCount: number,
  signal: AbortSignal,
): Promise<FileDensity[]> {
  const binOf = (position: number): number =>
    Math.floor(((position - view.start) * binCount) / (view.end - view.start))
  const rows = new Map<number, Float32Array>()
  for (const { file, start, end, records } of await new TreeSearch(index, { signal }).findRuns(targets)) {
    const bins = rows.get(file) ?? new Float32Array(binCount)
    rows.set(file, bins)
    const [first, last] = [binOf(start), binOf(Math.max(end - 1, start))]
    const share = records === 1 ? 1 : records / (last - first + 1)
    for (let bin = Math.max(first, 0); bin <= Math.min(last, binCount - 1); bin++) bins[bin]! += share
  }
  const named = [...rows]
    .sort(([a], [b]) => a - b)
    .map(async ([file, bins]) => {
      const { path, origin } = await index.dataFile(file, signal)
      return { path: origin ?? path, bins }
    })
  return Promise.all(named)
}
