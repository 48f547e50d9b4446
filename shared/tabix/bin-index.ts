import { CSI, TBI, type VirtualOffset } from '@gmod/tabix'
import { BlobFile } from 'generic-filehandle2'
import { type InflateBlocks, MAX_BLOCK_BYTES, splitBlocks, toVirtualOffset } from '../bgzf/blocks.ts'
import { FormatError } from '../errors.ts'
import { type Bytes, toByteString } from '../format/bytes.ts'
import type { Locus } from '../schema/locus.ts'

/** What @gmod/tabix reads from a .tbi or a .csi. */
type ParsedIndex = Awaited<ReturnType<TBI['parse']>>

const TBI_DEPTH = 5
const CSI_COMMENT_OFFSET = 32
/** Past this many bins of a level, going through those that exist is quicker. */
const MAX_BINS_TRIED = 4096
const LINEAR_WINDOW_BASES = 2 ** 14
/** Covers the step from 1-based to 0-based, and the ways in which writers bin a record of no length. */
const MARGIN_BASES = 2

/** Whole lines of a BGZF file, between two virtual offsets. */
export interface Span {
  from: number
  to: number
}

/** Says where in a file the records of a region may lie. */
export class BinIndex {
  /** Of the index file, for messages. */
  readonly name: string
  readonly settings: Omit<ParsedIndex, 'indices'>
  /** In the order of the file. */
  readonly contigs: readonly string[]
  private readonly parsed: ParsedIndex

  private constructor(parsed: ParsedIndex, name: string) {
    this.name = name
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
      const text = await inflate(stored, blocks)
      const magic = toByteString(text.subarray(0, 3))
      const Reader = magic === 'TBI' ? TBI : magic === 'CSI' ? CSI : undefined
      parsed = Reader && (await new Reader({ filehandle: new BlobFile(new Blob([stored])) }).parse())
      // It also drops the settings of a .csi that has no names.
      if (magic === 'CSI' && parsed?.refCount === 0)
        parsed = { ...parsed, metaChar: String.fromCharCode(text[CSI_COMMENT_OFFSET] ?? 0) }
    } catch (error) {
      fail('is damaged', error)
    }
    if (!parsed) return fail('is not a .tbi or .csi index')
    if (parsed.columnNumbers.ref === 0 && parsed.refCount !== 0)
      fail('is the index of a BCF or BAM file, and only text can be read')
    return new BinIndex(parsed, name)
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
    for (const chunk of this.chunks(contigId, start, region.end + MARGIN_BASES)) {
      if (chunk.to <= floor) continue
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
      const chunks = this.chunks(contigId, 0, Infinity)
      if (chunks.length > 0) return chunks.reduce((greatest, { to }) => Math.max(greatest, to), 0)
    }
    return undefined
  }

  /** Those of the bins that overlap `[start, end)`, counted from 0, in the order of the file. */
  private chunks(contigId: number, start: number, end: number): Span[] {
    const { maxRefLength, depth = TBI_DEPTH } = this.parsed
    const listed = this.parsed.indices(contigId)?.binIndex ?? {}
    const chunks: Span[] = []
    // Bins are numbered level by level, and each level cuts the one above it in eight.
    for (let level = 0; level <= depth && start < maxRefLength; level++) {
      const binAt = (position: number): number =>
        (8 ** level - 1) / 7 + Math.floor(position / (maxRefLength / 8 ** level))
      const [first, last] = [binAt(start), binAt(Math.min(end, maxRefLength) - 1)]
      const bins =
        last - first < MAX_BINS_TRIED
          ? Array.from({ length: last - first + 1 }, (_, i) => first + i)
          : Object.keys(listed)
              .map(Number)
              .filter(bin => bin >= first && bin <= last)
      for (const { minv, maxv } of bins.flatMap(bin => listed[bin] ?? []))
        chunks.push({ from: toNumber(minv), to: toNumber(maxv) })
    }
    return chunks.sort((a, b) => a.from - b.from)
  }
}

function toNumber({ blockPosition, dataPosition }: VirtualOffset): number {
  const offset = toVirtualOffset(blockPosition, dataPosition)
  if (Number.isSafeInteger(offset)) return offset
  throw new FormatError(
    'This index points past 128 GiB, the most that can be read. Split the file by contig.',
  )
}
