import { BGZF_END, fromVirtualOffset, type InflateBlocks } from '../bgzf/blocks.ts'
import { InputError, UsageError } from '../errors.ts'
import { decodeUtf8 } from '../format/bytes.ts'
import { type Batch, emptyBatch } from '../query/batch.ts'
import type { Inflaters } from '../query/inflaters.ts'
import { decodeLine } from '../records/encoding.ts'
import { jsonLines } from '../records/json-lines/format.ts'
import { isBlankLine, trimLine } from '../records/lines.ts'
import { MalformedLine } from '../records/record-format.ts'
import type { TableLayout } from '../records/tables/layout.ts'
import { BED_SETTING, tableLineJson } from '../records/tables/table-line.ts'
import { isHumanChromosome, type Locus, normalizeContig, overlaps } from '../schema/locus.ts'
import { splitRegion, tidyRegionText, wholeContig } from '../schema/region.ts'
import { listNames, quote } from '../wording.ts'
import { readWholeLines, requireBgzf } from './bgzf-lines.ts'
import type { BinIndex, Span } from './bin-index.ts'
import { type FileStart, layoutOf, readFileStart } from './file-start.ts'
import { findIndex, loadIndex } from './find-index.ts'
import { lineLocus } from './line-locus.ts'
import { type LocatedFile, misfit } from './located-file.ts'

/** Records beside where each lies. */
export interface PlacedBatch extends Batch {
  loci: Locus[]
}

type Signal = AbortSignal | undefined

/** A bgzipped table with its .tbi or .csi. */
export class TabixReader {
  readonly file: LocatedFile
  readonly index: BinIndex
  readonly header: readonly string[]
  readonly layout: TableLayout
  /** Undefined if the file has no records. */
  readonly firstLocus: Locus | undefined
  private readonly inflate: InflateBlocks

  private constructor(file: LocatedFile, index: BinIndex, start: FileStart, inflate: InflateBlocks) {
    this.file = file
    this.index = index
    this.inflate = inflate
    this.header = start.header
    const [first] = start.lines
    if (
      first !== undefined &&
      !index.contigs.includes(first.split('\t')[index.settings.columnNumbers.ref - 1]!)
    )
      throw misfit(file, `the index lacks the contig of the first record, ${quote(first, 40)}`)
    this.layout = layoutOf(file.path, start, index.settings)
    const locus = first === undefined ? undefined : lineLocus(first, undefined, index.settings, this.layout)
    if (first !== undefined && !locus) throw unplaced(file, first)
    this.firstLocus = locus
    if (locus ? index.spans(index.contigs.indexOf(locus.contig), locus).length === 0 : index.dataEnd())
      throw misfit(file, 'the first record is not where the index says')
  }

  /** Without `indexFile`, it looks beside the file. */
  static async open(
    file: LocatedFile,
    indexFile: LocatedFile | undefined,
    inflaters: Inflaters,
    signal: Signal,
  ): Promise<TabixReader> {
    const inflate = await inflaters.blockInflater()
    const loading = indexFile
      ? loadIndex(indexFile, inflate, signal)
      : findIndex(file, ['.tbi', '.csi'], inflate, signal)
    // A fault of the file itself goes first, since it would explain a missing index.
    loading.catch(() => {})
    await requireBgzf(file, signal)
    const index = await loading
    if (index.settings.format === 'SAM')
      throw new UsageError(
        `${file.name} holds SAM alignments, which are not records. Print them with static-bioindex tabix.`,
      )
    const [start] = await Promise.all([
      readFileStart(readWholeLines(file, { from: 0, to: Infinity }, inflate, signal), index.settings),
      checkFileEnd(file, index, inflate, signal),
    ])
    try {
      return new TabixReader(file, index, start, inflate)
    } catch (error) {
      throw explain(error, file)
    }
  }

  /** The region that a text stands for; undefined for `*`, the whole file. */
  locate(rawText: string): Locus | undefined {
    const text = tidyRegionText(rawText)
    if (text === '*') return undefined
    const { contigs } = this.index
    const isKnown = (name: string): boolean => isHumanChromosome(name) || this.contigIds(name).length > 0
    // The whole text goes first, since a contig's own name may hold colons.
    if (isKnown(text)) return wholeContig(text)
    const region = splitRegion(text)
    if (region && isKnown(region.contig)) return region.toLocus()
    throw new UsageError(
      `${quote(rawText)} is not a region of ${this.file.name}, such as ${contigs[0] ?? 'chr1'}:100-200. ` +
        (contigs.length > 0 ? `Its contigs are: ${listNames(contigs)}.` : 'It has no records.'),
    )
  }

  /** The records that overlap a region, or all of them, in the order of the file. */
  async *read(region: Locus | undefined, signal: Signal): AsyncGenerator<PlacedBatch> {
    const { contigs } = this.index
    try {
      for (const contigId of region ? this.contigIds(region.contig) : contigs.keys()) {
        const wanted = { ...(region ?? wholeContig('')), contig: contigs[contigId]! }
        yield* this.readContig(wanted, this.index.spans(contigId, wanted), signal)
      }
    } catch (error) {
      throw explain(error, this.file)
    }
  }

  private async *readContig(region: Locus, spans: Span[], signal: Signal): AsyncGenerator<PlacedBatch> {
    const { file, layout } = this
    const { settings } = this.index
    for (const span of spans) {
      for await (const piece of readWholeLines(file, span, this.inflate, signal)) {
        const batch: PlacedBatch = { ...emptyBatch(), loci: [] }
        let isPast = false
        for (const line of decodeLine(piece).split('\n').map(trimLine)) {
          if (!isRecordLine(line, settings)) continue
          const rough = lineLocus(line, undefined, settings, layout)
          if (!rough && (BED_SETTING.test(line) || this.header.includes(line))) continue
          if (!rough) throw unplaced(file, line)
          if (rough.contig !== region.contig)
            throw misfit(file, `${quote(line, 40)} lies where ${quote(region.contig)} should`)
          if ((isPast = rough.start >= region.end)) break
          // Most lines that miss the region are never parsed.
          if (settings.format !== 'VCF' && rough.end <= region.start) continue
          const json = tableLineJson(line, layout)
          if (json === undefined) continue
          const record = jsonLines.parse(json)
          const locus = settings.format === 'VCF' ? lineLocus(line, record, settings, layout)! : rough
          if (!overlaps(locus.start, locus.end, region)) continue
          batch.lines.push(json)
          batch.originals.push(line)
          batch.records.push(record)
          batch.loci.push(locus)
        }
        if (batch.lines.length > 0) yield batch
        if (isPast) return
      }
    }
  }

  /** A file may have both `1` and `chr1`. */
  private contigIds(name: string): number[] {
    const wanted = normalizeContig(name)
    return this.index.contigs.flatMap((contig, id) => (normalizeContig(contig) === wanted ? [id] : []))
  }
}

function isRecordLine(line: string, { metaChar }: BinIndex['settings']): boolean {
  return !isBlankLine(line) && !(metaChar !== undefined && line.startsWith(metaChar))
}

function unplaced(file: LocatedFile, line: string): Error {
  return misfit(file, `${quote(line, 40)} has no position in the indexed columns`)
}

function explain(error: unknown, file: LocatedFile): unknown {
  return error instanceof MalformedLine ? new InputError(error.message, { file: file.name }) : error
}

/** An index older than its file would give short answers in silence, so the two must end together. */
async function checkFileEnd(
  file: LocatedFile,
  index: BinIndex,
  inflate: InflateBlocks,
  signal: Signal,
): Promise<void> {
  const from = index.dataEnd()
  if (from === undefined) return
  const [blockOffset, textOffset] = fromVirtualOffset(from)
  // One byte more tells a file that lacks its end marker from one that is cut off.
  const range = { offset: blockOffset - Math.min(blockOffset, 1), length: 1 + BGZF_END.length }
  const { bytes, fileBytes = range.offset + range.length } = await file.source.read(file.path, range, signal)
  if (bytes.length === 0 || (bytes.length === 1 && textOffset > 0)) throw misfit(file, 'the file is shorter')
  const isMarker = BGZF_END.every((byte, i) => bytes[i + 1] === byte) && textOffset === 0
  if (bytes.length === 1 || (isMarker && fileBytes === range.offset + range.length)) return
  for await (const piece of readWholeLines(file, { from, to: Infinity }, inflate, signal, false)) {
    const lines = decodeUtf8(piece).split('\n')
    if (lines.some(line => isRecordLine(line, index.settings)))
      throw misfit(file, 'the file goes on after the last record that was indexed')
  }
}
