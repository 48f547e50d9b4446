import { setImmediate as nextTurn } from 'node:timers/promises'
import { BGZF_END } from '../../shared/bgzf/blocks.ts'
import { readWholeLines, requireBgzf } from '../../shared/tabix/bgzf-lines.ts'
import type { BinIndex, Span } from '../../shared/tabix/bin-index.ts'
import { findIndex } from '../../shared/tabix/find-index.ts'
import { type LocatedFile, misfit } from '../../shared/tabix/located-file.ts'
import { listNames, quote } from '../../shared/wording.ts'
import { FolderStore } from '../stores/folder.ts'
import { inflateOnThread, inflateWithZlib } from '../zlib-codecs.ts'
import { FoundLines, Lines } from './bgzf-lines.ts'
import { noEndMarker, type Warn } from './bgzf-reader.ts'
import { type Layout, layoutOfIndex } from './layout.ts'
import { locateFile } from './locate-file.ts'
import { BadLine, LocusParser } from './locus-parser.ts'
import { parseRegion, type Region } from './regions.ts'

const MAX_NAMES_WARNED = 3
/** Pieces grow as a span goes on, and most queries end while they are small. */
const LEAST_PIECE_BYTES_TO_READ_AHEAD = 512 * 1024
/** Copying a pair of files can leave the index a moment older. */
const CLOCK_SLACK_MS = 2000

/**
 * Gives lines as htslib's tabix prints them, in batches. It reads as `openTabix` does,
 * but keeps each line's bytes, and follows htslib on names, regions and where a record ends.
 */
export class LineReader {
  readonly contigs: readonly string[]
  private readonly file: LocatedFile
  private readonly index: BinIndex
  private readonly layout: Layout
  private readonly warn: Warn | undefined
  private readonly idByName: Map<string, number>
  private readonly absentNames = new Set<string>()

  static async open(location: string | URL, warn: Warn | undefined): Promise<LineReader> {
    const file = await locateFile(location, {})
    await requireBgzf(file, undefined)
    const remedy = 'Make one with static-bioindex tabix, and keep it beside the file.'
    // Like htslib, it takes the .csi if there are both.
    const index = await findIndex(file, ['.csi', '.tbi'], inflateWithZlib, undefined, remedy)
    if (warn) await checkOnDisk(file, index.name.slice(file.name.length), warn)
    return new LineReader(file, index, warn)
  }

  private constructor(file: LocatedFile, index: BinIndex, warn: Warn | undefined) {
    this.file = file
    this.index = index
    this.warn = warn
    this.layout = layoutOfIndex(index.settings)
    this.contigs = index.contigs
    this.idByName = new Map(index.contigs.map((name, id) => [name, id]))
    if (this.idByName.size < this.contigs.length)
      throw misfit(file, 'it takes a byte-order mark for part of a name')
  }

  /** `.` stands for every sequence. */
  resolve(text: string): Region[] {
    if (text === '.') return this.contigs.map(contig => ({ contig, begin: 0, end: Infinity }))
    return [parseRegion(text, name => this.idByName.has(name))]
  }

  /** The comment lines at the top. */
  async *header(): AsyncGenerator<Buffer, void> {
    for await (const lines of this.linesIn({ from: 0, to: Infinity })) {
      const found = new FoundLines(lines)
      let isOver = false
      while (!isOver && lines.advance()) {
        isOver = lines.text[lines.start] !== this.layout.commentByte
        if (!isOver) found.addCurrent()
      }
      yield found.text()
      if (isOver) return
    }
  }

  async *records({ contig, begin, end }: Region): AsyncGenerator<Buffer, void> {
    const id = this.idByName.get(contig)
    if (id === undefined) return this.noteAbsent(contig)
    const parser = new LocusParser(this.layout)
    const name = Buffer.from(contig)
    for (const span of this.index.spans(id, { start: begin + 1, end: end + 1 })) {
      for await (const lines of this.linesIn(span)) {
        const found = new FoundLines(lines)
        let isPast = false
        while (!isPast && lines.advance()) {
          if (!parser.isRecord(lines)) continue
          this.parse(parser, lines, name)
          isPast = parser.begin >= end
          if (!isPast && parser.end > begin) found.addCurrent()
        }
        yield found.text()
        if (isPast) return
      }
    }
  }

  private async *linesIn(span: Span): AsyncGenerator<Lines, void> {
    let startsFile = span.from === 0
    const pieces = readWholeLines(this.file, span, inflateOnThread, undefined)
    for (let next = pieces.next(), taken = await next; !taken.done; taken = await next) {
      const piece = taken.value
      const isLong = piece.length >= LEAST_PIECE_BYTES_TO_READ_AHEAD
      if (isLong) {
        next = pieces.next()
        next.catch(() => {})
        // The next piece gets as far as its inflating thread before this one holds up ours.
        await nextTurn()
      }
      yield new Lines(Buffer.from(piece.buffer, piece.byteOffset, piece.length), startsFile)
      startsFile = false
      if (!isLong) next = pieces.next()
    }
  }

  private parse(parser: LocusParser, lines: Lines, name: Buffer): void {
    try {
      parser.parse(lines)
    } catch (error) {
      throw error instanceof BadLine
        ? misfit(this.file, `in ${quote(String(lines.line))}, ${error.message}`)
        : error
    }
    // A name that is not UTF-8 is equal only as text.
    if (!parser.isOn(name) && String(parser.contig()) !== String(name))
      throw misfit(this.file, `${quote(String(parser.contig()))} lies where ${quote(String(name))} should`)
  }

  /** As in htslib the answer is empty, but `1` for `chr1` is too common a slip to pass in silence. */
  private noteAbsent(name: string): void {
    if (this.absentNames.has(name) || this.absentNames.size >= MAX_NAMES_WARNED) return
    this.absentNames.add(name)
    const present = listNames(this.contigs, 5) || 'none'
    this.warn?.(`${this.file.name} has no sequence ${quote(name)}. It has ${present}.`)
  }
}

/** Elsewhere these checks would cost round trips, and upload times mean little. */
async function checkOnDisk({ source, path, name }: LocatedFile, suffix: string, warn: Warn): Promise<void> {
  if (!(source instanceof FolderStore)) return
  const [data, index] = await Promise.all([source.stat(path), source.stat(path + suffix)])
  if (!data || !index) return
  if (index.modifiedAtMs + CLOCK_SLACK_MS < data.modifiedAtMs)
    warn(`${name}${suffix} is older than its data. If the data has changed, index it again with -f.`)
  const tail = { offset: Math.max(data.bytes - BGZF_END.length, 0), length: BGZF_END.length }
  if (Buffer.compare((await source.read(path, tail)).bytes, BGZF_END) !== 0) warn(noEndMarker(name))
}
