import { CSI, TBI, type VirtualOffset } from '@gmod/tabix'
import { BlobFile } from 'generic-filehandle2'
import { type InflateBlocks, MAX_BLOCK_BYTES, splitBlocks, toVirtualOffset } from '../bgzf/blocks.ts'
import { FormatError } from '../errors.ts'
import { type Bytes, toByteString } from '../format/bytes.ts'
import type { Locus } from '../schema/locus.ts'

/** What @gmod/tabix reads from a .tbi or a .csi. */
type ParsedIndex = Awaited<ReturnType<TBI['parse']>>

const TBI_DEPTH = 5
const LINEAR_WINDOW_BASES = 2 ** 14
/** Covers the step from 1-based to 0-based, and the ways in which writers bin a record of no length. */
const MARGIN_BASES = 2

/** Whole lines of a BGZF file, between two virtual offsets. */
export interface Span {
  from: number
  to: number
}

/** A span, and the 0-based stretch of the bin that lists it. */
type Chunk = Span & { start: number; end: number }

/** Says where in a file the records of a region may lie. */
export class BinIndex {
  readonly settings: Omit<ParsedIndex, 'indices'>
  /** In the order of the file. */
  readonly contigs: readonly string[]
  private readonly parsed: ParsedIndex
  /** Queries tend to stay on one contig, and a whole genome's chunks would take much memory. */
  private last: { contigId: number; chunks: Chunk[] } | undefined

  private constructor(parsed: ParsedIndex) {
    this.settings = this.parsed = parsed
    this.contigs = parsed.refIdToName
  }

  /** The kind of index is told by its bytes, whatever its name. */
  static async parse(stored: Bytes, name: string, inflate: InflateBlocks): Promise<BinIndex> {
    const fail = (problem: string, cause?: unknown): never => {
      throw new FormatError(`${name} ${problem}. Make the index again with tabix -f.`, { cause })
    }
    const { blocks, end } = splitBlocks(stored)
    if (blocks.length === 0 || end < stored.length) fail('is not a .tbi or .csi index, or is cut off')
    let parsed: ParsedIndex | undefined
    try {
      // @gmod/tabix checks no CRC.
      const magic = toByteString((await inflate(stored, blocks)).subarray(0, 3))
      const Reader = magic === 'TBI' ? TBI : magic === 'CSI' ? CSI : undefined
      parsed = Reader && (await new Reader({ filehandle: new BlobFile(new Blob([stored])) }).parse())
    } catch (error) {
      fail('is damaged', error)
    }
    if (!parsed) return fail('is not a .tbi or .csi index')
    if (parsed.columnNumbers.ref === 0) fail('is the index of a BCF or BAM file, and only text can be read')
    if (parsed.format === 'SAM') fail('is the index of a SAM file, whose alignments cannot be read')
    return new BinIndex(parsed)
  }

  /**
   * In the order of the file, and apart from each other. The bins are chosen here since `blocksForRange` skips
   * one for a region that starts on a bin's last base, and may give chunks that overlap.
   */
  spans(contigId: number, region: Pick<Locus, 'start' | 'end'>): Span[] {
    const start = Math.max(region.start - MARGIN_BASES, 0)
    const linear = this.parsed.indices(contigId)?.linearIndex ?? []
    const window = linear[Math.min(Math.floor(start / LINEAR_WINDOW_BASES), linear.length - 1)]
    const floor = window ? toNumber(window) : 0
    const spans: Span[] = []
    for (const chunk of this.chunks(contigId)) {
      if (chunk.end <= start || chunk.start >= region.end + MARGIN_BASES || chunk.to <= floor) continue
      const previous = spans.at(-1)
      // Reading through a gap of a block costs less than another request.
      if (previous && chunk.from - previous.to < toVirtualOffset(MAX_BLOCK_BYTES, 0))
        previous.to = Math.max(previous.to, chunk.to)
      else spans.push({ from: Math.max(chunk.from, floor), to: chunk.to })
    }
    return spans
  }

  /** The virtual offset after the last record; undefined if there is none. */
  dataEnd(): number | undefined {
    for (let contigId = this.contigs.length - 1; contigId >= 0; contigId--) {
      const chunks = this.chunks(contigId)
      if (chunks.length > 0) return chunks.reduce((greatest, { to }) => Math.max(greatest, to), 0)
    }
    return undefined
  }

  private chunks(contigId: number): Chunk[] {
    if (this.last?.contigId === contigId) return this.last.chunks
    const { maxRefLength, depth = TBI_DEPTH } = this.parsed
    const bins = Object.entries(this.parsed.indices(contigId)?.binIndex ?? {})
    const chunks = bins.flatMap(([bin, listed]) => {
      // Bins are numbered level by level, and each level cuts the one above it in eight.
      let place = Number(bin)
      let level = 0
      while (level < depth && place >= 8 ** level) place -= 8 ** level++
      const binBases = maxRefLength / 8 ** level
      const [start, end] = [place * binBases, (place + 1) * binBases]
      return listed.map(({ minv, maxv }) => ({ from: toNumber(minv), to: toNumber(maxv), start, end }))
    })
    this.last = { contigId, chunks: chunks.sort((a, b) => a.from - b.from) }
    return chunks
  }
}

function toNumber({ blockPosition, dataPosition }: VirtualOffset): number {
  const offset = toVirtualOffset(blockPosition, dataPosition)
  if (Number.isSafeInteger(offset)) return offset
  throw new FormatError(
    'This index points past 128 GiB, the most that can be read. Split the file by contig.',
  )
}
