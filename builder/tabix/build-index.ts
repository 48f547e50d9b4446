import { existsSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { InputError } from '../../shared/errors.ts'
import { formatCount, quote } from '../../shared/wording.ts'
import { deflateBlocks } from '../compression/bgzf-deflate.ts'
import { compressToBgzf } from '../compression/bgzf-stream.ts'
import { CARRIAGE_RETURN, type PlacedLines, linesOf } from './bgzf-lines.ts'
import { inflateFile } from './bgzf-reader.ts'
import { basesPerBin, type Binning, TBI_BINNING, WINDOW_BASES } from './bins.ts'
import { ContigBins } from './contig-bins.ts'
import { encodeIndex } from './index-format.ts'
import { chooseLayout, type Layout, type TabixIndexOptions } from './layout.ts'
import { checkDestination, localPath, readChunks, writeWhole } from './local-files.ts'
import { BadLine, LocusParser } from './locus-parser.ts'

const MAX_TBI_POSITION = basesPerBin(TBI_BINNING, 0)
/** htslib's usual depth, and the greatest whose bin numbers its arithmetic holds. */
const LEAST_CSI_DEPTH = 6
const MAX_CSI_POSITION = basesPerBin({ ...TBI_BINNING, depth: 9 }, 0)

/** Does what `static-bioindex tabix FILE` does, and gives the path of the .tbi or .csi. */
export async function buildTabixIndex(file: string | URL, options: TabixIndexOptions = {}): Promise<string> {
  const { csi = false, force, onWarning } = options
  const input = localPath(file)
  const destination = { path: `${input}.${csi ? 'csi' : 'tbi'}`, input, force }
  checkDestination(destination)
  const layout = chooseLayout(input, options)

  const scan = new IndexScan(input, layout, csi)
  const blocks = inflateFile(readChunks(input), input, availableParallelism(), onWarning)
  for await (const lines of linesOf(blocks)) scan.addLines(lines)
  const contigs = scan.finish()

  const encoded = encodeIndex(layout, contigs, csi ? csiBinningFor(contigs) : undefined)
  await writeWhole(
    destination,
    compressToBgzf(encoded, text => Promise.resolve(deflateBlocks(text))),
  )
  if (!csi && existsSync(`${input}.csi`))
    onWarning?.(`Queries will use ${input}.csi, not the new .tbi. Remove it, or renew it with -C -f.`)
  return destination.path
}

function csiBinningFor(contigs: readonly ContigBins[]): Binning {
  const binning = { ...TBI_BINNING, depth: LEAST_CSI_DEPTH }
  for (const { windowCount } of contigs)
    while (basesPerBin(binning, 0) < windowCount * WINDOW_BASES) binning.depth++
  return binning
}

/** Checks every line of a file, and files each record under its contig. */
class IndexScan {
  private readonly file: string
  private readonly layout: Layout
  private readonly isCsi: boolean
  private readonly parser: LocusParser
  private readonly contigs = new Map<string, ContigBins>()
  private contig: ContigBins | undefined
  private lastLines: PlacedLines | undefined
  private lastBegin = 0
  private lineNumber = 0

  constructor(file: string, layout: Layout, isCsi: boolean) {
    this.file = file
    this.layout = layout
    this.isCsi = isCsi
    this.parser = new LocusParser(layout)
  }

  addLines(lines: PlacedLines): void {
    this.lastLines = lines
    while (lines.advance()) {
      if (++this.lineNumber === 1) this.checkEncoding(lines.line)
      if (this.lineNumber > this.layout.skipLines && this.parser.isRecord(lines)) this.addRecord(lines)
      else this.contig?.closeChunk(lines.offset())
    }
  }

  finish(): ContigBins[] {
    if (this.lastLines) this.contig?.finish(this.lastLines.offset())
    return [...this.contigs.values()]
  }

  private addRecord(lines: PlacedLines): void {
    const { parser } = this
    try {
      parser.parse(lines)
    } catch (error) {
      throw error instanceof BadLine ? this.unreadable(error, lines) : error
    }
    const { begin, end } = parser
    const contig = this.contig && parser.isOn(this.contig.name) ? this.contig : this.startContig(lines)
    if (begin < this.lastBegin)
      throw this.unsorted(`start ${this.shown(begin)} comes after ${this.shown(this.lastBegin)}`)
    if (end < begin) {
      throw this.fault(
        `the end, ${formatCount(end)}, is before the start, ${this.shown(begin)}. ` +
          'Mend the line, or check -p and -e; for records of one base, give -e the same column as -b.',
      )
    }
    const reach = Math.max(end, begin + 1)
    if (reach > (this.isCsi ? MAX_CSI_POSITION : MAX_TBI_POSITION)) {
      const limit = this.isCsi
        ? '2^41, the most that a .csi holds. Use build-static-index.'
        : `2^29 (${formatCount(MAX_TBI_POSITION)}), the most that a .tbi holds. Add -C (csi) to write a .csi.`
      throw this.fault(`position ${formatCount(reach)} is past ${limit}`)
    }
    contig.add((this.lastBegin = begin), end, lines)
  }

  private startContig(lines: PlacedLines): ContigBins {
    const name = this.parser.contig()
    const key = name.toString('latin1')
    if (name.includes(0)) throw this.fault('the sequence name holds a zero byte. Mend the line.')
    // It would be a sequence of its own, and its records missing from every answer.
    if (/^ | $/.test(key))
      throw this.fault(`the name ${quote(String(name))} has a space around it. Remove it.`)
    if (this.contigs.has(key))
      throw this.unsorted(`${quote(String(name))} comes again after ${quote(String(this.contig?.name))}`)
    this.contig?.finish(lines.offset())
    this.contigs.set(key, (this.contig = new ContigBins(name, lines.offset())))
    this.lastBegin = 0
    return this.contig
  }

  /** Either fault could make a whole file pass for one comment. */
  private checkEncoding(firstLine: Buffer): void {
    if (firstLine.includes(0))
      throw this.fault('it is UTF-16 or binary. Save it as UTF-8 text, and compress it again.')
    if (firstLine.subarray(0, -1).includes(CARRIAGE_RETURN))
      throw this.fault(
        "lines end in a bare carriage return. Convert it with tr '\\r' '\\n', and compress it again.",
      )
  }

  private unreadable({ message }: BadLine, { line }: PlacedLines): InputError {
    const remedy = this.contig
      ? 'Mend or remove the line.'
      : `If it is a header, skip it with -S ${this.lineNumber}. Otherwise check -p, or -s, -b and -e.`
    return this.fault(`${message}. The line is ${quote(String(line))}. ${remedy}`)
  }

  private unsorted(evidence: string): InputError {
    const { sequenceColumn: name, beginColumn: begin } = this.layout
    return this.fault(
      `the file is not sorted: ${evidence}. Keep any header on top, sort the records with ` +
        `LC_ALL=C sort -t$'\\t' -k${name},${name} -k${begin},${begin}n, and compress it again. ` +
        'Or use build-static-index, which takes any order.',
    )
  }

  /** A start as the file writes it. */
  private shown(begin: number): string {
    return formatCount(this.layout.isZeroBased ? begin : begin + 1)
  }

  private fault(problem: string): InputError {
    return new InputError(problem, { file: this.file, line: this.lineNumber })
  }
}
