import { firstWhere } from '../../shared/bisect.ts'
import { MAX_BLOCK_BYTES } from '../../shared/bgzf/blocks.ts'
import { blockOffsetOf, type PlacedLines, type VirtualOffset } from './bgzf-lines.ts'
import { type Chunk, mergeChunks, WINDOW_BASES } from './bins.ts'

/** A bin before it has a number, which depends on a depth that only the end of the file settles. */
export interface GatheredBin {
  /** Levels above the smallest bins. */
  height: number
  /** Its place among the bins of that height. */
  rank: number
  chunks: Chunk[]
}

const MAX_HEIGHTS = 16

function keyOf(height: number, rank: number): number {
  return rank * MAX_HEIGHTS + height
}

/** Gathers the index of one contig from its records, in order of their starts. */
export class ContigBins {
  readonly name: Buffer
  readonly bins = new Map<number, GatheredBin>()
  readonly extent: Chunk
  recordCount = 0
  /** How many windows the records reach into. */
  windowCount = 0
  /** The linear index as steps, so that a gap of billions of bases costs nothing. */
  private readonly steps: { windowCount: number; from: VirtualOffset }[] = []
  private openKey = -1
  private openChunk: Chunk | undefined

  constructor(name: Buffer, from: VirtualOffset) {
    this.name = name
    this.extent = { from, to: from }
  }

  /** Adds the current line of `lines`. */
  add(begin: number, end: number, lines: PlacedLines): void {
    this.recordCount++
    let rank = Math.floor(begin / WINDOW_BASES)
    let lastRank = Math.max(Math.floor((end - 1) / WINDOW_BASES), rank)
    if (lastRank >= this.windowCount)
      this.steps.push({ windowCount: (this.windowCount = lastRank + 1), from: lines.offset() })
    let height = 0
    for (; rank !== lastRank; height++) {
      rank = Math.floor(rank / 8)
      lastRank = Math.floor(lastRank / 8)
    }
    const key = keyOf(height, rank)
    if (this.openChunk && key === this.openKey) return

    const from = lines.offset()
    this.closeChunk(from)
    let bin = this.bins.get(key)
    if (!bin) this.bins.set(key, (bin = { height, rank, chunks: [] }))
    const previous = bin.chunks.at(-1)
    // Joining now what `mergeChunks` would join keeps memory in step with blocks, not records.
    if (!previous || blockOffsetOf(previous.to) !== blockOffsetOf(from)) bin.chunks.push({ from, to: from })
    this.openChunk = bin.chunks.at(-1)
    this.openKey = key
  }

  /** Says that the records added so far end at `to`. */
  closeChunk(to: VirtualOffset): void {
    if (this.openChunk) this.extent.to = this.openChunk.to = to
    this.openChunk = undefined
  }

  /** Ends the contig. As in htslib, a bin that spans less than a block's worth of the file joins its parent. */
  finish(to: VirtualOffset): void {
    this.closeChunk(to)
    for (const { height, rank, chunks } of [...this.bins.values()].sort((a, b) => a.height - b.height)) {
      const merged = mergeChunks(chunks)
      const parent = this.bins.get(keyOf(height + 1, Math.floor(rank / 8)))
      if (parent && blockOffsetOf(merged.at(-1)!.to) - blockOffsetOf(merged[0]!.from) < MAX_BLOCK_BYTES) {
        for (const chunk of merged) parent.chunks.push(chunk)
        this.bins.delete(keyOf(height, rank))
      } else this.bins.set(keyOf(height, rank), { height, rank, chunks: merged })
    }
  }

  /** Where the first record lies that reaches this window or a later one. */
  firstOffsetIn(window: number): VirtualOffset {
    const { steps } = this
    return steps[firstWhere(0, steps.length, index => steps[index]!.windowCount > window)]!.from
  }
}
