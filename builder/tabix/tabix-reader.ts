import { MAX_BLOCK_BYTES } from '../../shared/bgzf/blocks.ts'
import { InputError, StaleIndexError } from '../../shared/errors.ts'
import { listNames, quote } from '../../shared/wording.ts'
import { blockOffsetOf, type Lines, linesOf, textOffsetOf } from './bgzf-lines.ts'
import { inflateRange, type Warn } from './bgzf-reader.ts'
import type { Chunk } from './bins.ts'
import { type DataFile, loadIndex, locateFile, readRange } from './data-file.ts'
import { findChunks } from './find-chunks.ts'
import type { IndexedContig, TabixIndex } from './index-format.ts'
import { BadLine, LocusParser } from './locus-parser.ts'
import { parseRegion, type Region } from './regions.ts'

const MAX_NAMES_WARNED = 3

/**
 * Gives lines as htslib's tabix prints them, in batches, without their line ends.
 * `@gmod/tabix` cannot stand in: it inflates a whole chunk at once and cannot wait for a slow consumer,
 * decodes lines as UTF-8, and has other rules for where SAM and some VCF records end.
 */
export class TabixReader {
  readonly contigs: readonly string[]
  private readonly file: DataFile
  private readonly index: TabixIndex
  private readonly warn: Warn | undefined
  private readonly byName: Map<string, IndexedContig>
  private readonly absentNames = new Set<string>()

  static async open(location: string | URL, warn: Warn | undefined): Promise<TabixReader> {
    const file = await locateFile(location)
    return new TabixReader(file, await loadIndex(file, warn), warn)
  }

  private constructor(file: DataFile, index: TabixIndex, warn: Warn | undefined) {
    this.file = file
    this.index = index
    this.warn = warn
    this.contigs = index.contigs.map(({ name }) => name.toString())
    this.byName = new Map(index.contigs.map(contig => [contig.name.toString(), contig]))
    if (this.contigs[0]?.startsWith('\ufeff'))
      throw this.mismatch('it takes a byte-order mark for part of a name')
  }

  /** `.` stands for every sequence. */
  resolve(text: string): Region[] {
    if (text === '.') return this.contigs.map(contig => ({ contig, begin: 0, end: Infinity }))
    return [parseRegion(text, name => this.byName.has(name))]
  }

  /** The comment lines at the top. */
  async *header(): AsyncGenerator<Buffer[], void> {
    const blocks = inflateRange(readRange(this.file, 0, Infinity), this.file.location, 0, Infinity)
    for await (const lines of linesOf(blocks)) {
      const found: Buffer[] = []
      let isOver = false
      while (!isOver && lines.advance()) {
        isOver = lines.text[lines.start] !== this.index.layout.commentByte
        if (!isOver) found.push(lines.line)
      }
      yield found
      if (isOver) return
    }
  }

  async *records({ contig: name, begin, end }: Region): AsyncGenerator<Buffer[], void> {
    const contig = this.byName.get(name)
    if (!contig) return this.noteAbsent(name)
    const parser = new LocusParser(this.index.layout)
    for (const chunk of findChunks(contig.load(), this.index.binning, begin, end)) {
      for await (const lines of this.linesIn(chunk)) {
        const found: Buffer[] = []
        let isPast = false
        while (!isPast && lines.advance()) {
          if (!parser.isRecord(lines)) continue
          this.parse(parser, lines, contig)
          isPast = parser.begin >= end
          if (!isPast && parser.end > begin) found.push(lines.line)
        }
        yield found
        if (isPast) return
      }
    }
  }

  private async *linesIn({ from, to }: Chunk): AsyncGenerator<Lines, void> {
    const [first, last] = [blockOffsetOf(from), blockOffsetOf(to)]
    const usesLast = textOffsetOf(to) > 0
    const stored = readRange(this.file, first, usesLast ? last + MAX_BLOCK_BYTES : last)
    try {
      yield* linesOf(inflateRange(stored, this.file.location, first, usesLast ? last + 1 : last), from, to)
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      throw new StaleIndexError(`${error.message} If it was changed on purpose, index it again with -f.`, {
        cause: error,
      })
    }
  }

  private parse(parser: LocusParser, lines: Lines, contig: IndexedContig): void {
    try {
      parser.parse(lines)
    } catch (error) {
      throw error instanceof BadLine
        ? this.mismatch(`in ${quote(String(lines.line))}, ${error.message}`)
        : error
    }
    if (!parser.isOn(contig.name))
      throw this.mismatch(`${quote(String(parser.contig()))} lies where ${quote(String(contig.name))} should`)
  }

  /** As in htslib the answer is empty, but `1` for `chr1` is too common a slip to pass in silence. */
  private noteAbsent(name: string): void {
    if (this.absentNames.has(name) || this.absentNames.size >= MAX_NAMES_WARNED) return
    this.absentNames.add(name)
    const present = listNames(this.contigs, 5) || 'none'
    this.warn?.(`${this.file.location} has no sequence ${quote(name)}. It has ${present}.`)
  }

  private mismatch(evidence: string): StaleIndexError {
    return new StaleIndexError(
      `${this.file.location} does not match its index (${evidence}). Index it again with static-bioindex tabix -f.`,
    )
  }
}
