import type { VirtualOffset } from './bgzf-lines.ts'
import { type Binning, type Chunk, firstBinOf, summaryBin, TBI_BINNING } from './bins.ts'
import type { ContigBins } from './contig-bins.ts'
import type { Layout } from './layout.ts'

// The .tbi and .csi formats of the hts-specs, before BGZF compression. All numbers are little-endian.

const TBI_MAGIC = 'TBI\x01'
const CSI_MAGIC = 'CSI\x01'
const FORMAT_CODES = ['generic', 'sam', 'vcf'] as const
const ZERO_BASED_FLAG = 0x10000
const OFFSET_BYTES = 8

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
