import { gunzipSync } from 'node:zlib'
import { FormatError } from '../../shared/errors.ts'
import type { VirtualOffset } from './bgzf-lines.ts'
import { type Binning, type Chunk, firstBinOf, summaryBin, TBI_BINNING } from './bins.ts'
import type { ContigBins } from './contig-bins.ts'
import type { Layout } from './layout.ts'

// The .tbi and .csi formats of the hts-specs, before BGZF compression. All numbers are little-endian.

const TBI_MAGIC = 'TBI\x01'
const CSI_MAGIC = 'CSI\x01'
const FORMAT_CODES = ['generic', 'sam', 'vcf'] as const
const ZERO_BASED_FLAG = 0x10000
const CHUNK_BYTES = 16
const OFFSET_BYTES = 8
const MAX_DEPTH = 10

export interface StoredBin {
  /** In a .csi, no record before this reaches the bin. In a .tbi it is 0. */
  firstOffset: VirtualOffset
  chunks: Chunk[]
}

export interface ContigIndex {
  bins: Map<number, StoredBin>
  /** In a .tbi, for each window, an offset before which no record reaches it. */
  linear: VirtualOffset[]
}

export interface IndexedContig {
  name: Buffer
  /** Decodes on first use, since most queries touch one contig of many. */
  load(): ContigIndex
}

export interface TabixIndex {
  layout: Layout
  binning: Binning
  contigs: IndexedContig[]
}

/** A .csi if `csiBinning` is given, and otherwise a .tbi. */
export function* encodeIndex(
  layout: Layout,
  contigs: readonly ContigBins[],
  csiBinning: Binning | undefined,
): Generator<Uint8Array> {
  const names = Buffer.concat(contigs.flatMap(({ name }) => [name, Buffer.of(0)]))
  const { format, isZeroBased, sequenceColumn, beginColumn, endColumn, commentByte, skipLines } = layout
  const code = FORMAT_CODES.indexOf(format) | (isZeroBased ? ZERO_BASED_FLAG : 0)
  const header = pack([code, sequenceColumn, beginColumn, endColumn, commentByte, skipLines, names.length])
  if (csiBinning) {
    const sizes = pack([csiBinning.minShift, csiBinning.depth, header.length + names.length])
    yield* [Buffer.from(CSI_MAGIC), sizes, header, names, pack([contigs.length])]
  } else yield* [Buffer.from(TBI_MAGIC), pack([contigs.length]), header, names]
  for (const contig of contigs) yield encodeContig(contig, csiBinning)
  // The count of records that have no locus.
  yield pack([0n])
}

function encodeContig(contig: ContigBins, csiBinning: Binning | undefined): Buffer {
  const binning = csiBinning ?? TBI_BINNING
  const fields: (number | bigint)[] = [contig.bins.size + 1]
  const addBin = (bin: number, firstOffset: VirtualOffset, chunks: Chunk[]): void => {
    fields.push(bin, ...(csiBinning ? [firstOffset] : []), chunks.length)
    for (const { from, to } of chunks) fields.push(from, to)
  }
  for (const { height, rank, chunks } of contig.bins.values())
    addBin(firstBinOf(binning.depth - height) + rank, contig.firstOffsetIn(rank * 8 ** height), chunks)
  addBin(summaryBin(binning), 0n, [contig.extent, { from: BigInt(contig.recordCount), to: 0n }])
  if (!csiBinning) {
    fields.push(contig.windowCount)
    for (let window = 0; window < contig.windowCount; window++) fields.push(contig.firstOffsetIn(window))
  }
  return pack(fields)
}

/** A number takes 32 bits, and a bigint 64. */
function pack(fields: readonly (number | bigint)[]): Buffer {
  const bytes = Buffer.alloc(OFFSET_BYTES * fields.length)
  let at = 0
  for (const field of fields)
    at = typeof field === 'bigint' ? bytes.writeBigUInt64LE(field, at) : bytes.writeUInt32LE(field, at)
  return bytes.subarray(0, at)
}

export function decodeIndex(stored: Uint8Array, path: string): TabixIndex {
  try {
    return readIndex(new Cursor(gunzipSync(stored), 0))
  } catch (cause) {
    throw new FormatError(
      `${path} is damaged, or is not the index of a text file. Make it again with static-bioindex tabix -f.`,
      { cause },
    )
  }
}

function readIndex(cursor: Cursor): TabixIndex {
  const magic = cursor.take(4).toString('latin1')
  if (magic !== TBI_MAGIC && magic !== CSI_MAGIC) throw new Error('wrong magic number')
  const isCsi = magic === CSI_MAGIC
  const binning = isCsi ? { minShift: cursor.uint32(), depth: cursor.uint32() } : TBI_BINNING
  if (binning.depth > MAX_DEPTH) throw new Error('too many levels')
  const header = isCsi ? new Cursor(cursor.take(cursor.uint32()), 0) : cursor
  const contigCount = cursor.uint32()
  const layout = readLayout(header)
  const names = header.take(header.uint32()).toString('latin1').split('\0').slice(0, -1)
  if (names.length !== contigCount) throw new Error('wrong count of names')
  const contigs = names.map(name => {
    const start = new Cursor(cursor.bytes, cursor.at)
    skipContig(cursor, isCsi)
    let loaded: ContigIndex | undefined
    return { name: Buffer.from(name, 'latin1'), load: () => (loaded ??= readContig(start, isCsi, binning)) }
  })
  return { layout, binning, contigs }
}

function readLayout(cursor: Cursor): Layout {
  const code = cursor.uint32()
  const format = FORMAT_CODES[code & ~ZERO_BASED_FLAG]
  if (!format) throw new Error(`unknown format ${code}`)
  return {
    format,
    isZeroBased: (code & ZERO_BASED_FLAG) !== 0,
    sequenceColumn: cursor.uint32(),
    beginColumn: cursor.uint32(),
    endColumn: cursor.uint32(),
    commentByte: cursor.uint32(),
    skipLines: cursor.uint32(),
  }
}

function skipContig(cursor: Cursor, isCsi: boolean): void {
  for (let left = cursor.uint32(); left > 0; left--) {
    cursor.skip(isCsi ? 4 + OFFSET_BYTES : 4)
    cursor.skip(cursor.uint32() * CHUNK_BYTES)
  }
  if (!isCsi) cursor.skip(cursor.uint32() * OFFSET_BYTES)
}

function readContig(cursor: Cursor, isCsi: boolean, binning: Binning): ContigIndex {
  const bins = new Map<number, StoredBin>()
  for (let left = cursor.uint32(); left > 0; left--) {
    bins.set(cursor.uint32(), {
      firstOffset: isCsi ? cursor.uint64() : 0n,
      chunks: Array.from({ length: cursor.uint32() }, () => ({ from: cursor.uint64(), to: cursor.uint64() })),
    })
  }
  bins.delete(summaryBin(binning))
  return { bins, linear: Array.from({ length: isCsi ? 0 : cursor.uint32() }, () => cursor.uint64()) }
}

class Cursor {
  readonly bytes: Buffer
  at: number

  constructor(bytes: Buffer, at: number) {
    this.bytes = bytes
    this.at = at
  }

  /** Gives the place that it left. */
  skip(count: number): number {
    if (this.at + count > this.bytes.length) throw new Error('cut off')
    return (this.at += count) - count
  }

  take(count: number): Buffer {
    return this.bytes.subarray(this.skip(count), this.at)
  }

  uint32(): number {
    return this.bytes.readUInt32LE(this.skip(4))
  }

  uint64(): bigint {
    return this.bytes.readBigUInt64LE(this.skip(8))
  }
}
