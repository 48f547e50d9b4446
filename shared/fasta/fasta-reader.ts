import { BGZF_HEADER_BYTES, isBlockStart, isGzip } from '../bgzf/blocks.ts'
import { mapInOrder } from '../concurrency.ts'
import { InputError, isMissingFile, SourceError, UsageError } from '../errors.ts'
import { type Bytes, decodeUtf8 } from '../format/bytes.ts'
import type { Inflaters } from '../query/inflaters.ts'
import type { LocatedFile } from '../tabix/located-file.ts'
import { formatCount, listNames, quote } from '../wording.ts'
import { type FaiEntry, isBase, nameInHeader, offsetOfBase, parseFai, staleFai } from './fai.ts'
import { bgzfText, parseGzi, plainText, type ReadText } from './fasta-text.ts'

interface IndexFiles {
  fai: LocatedFile
  /** Read only if the FASTA file is bgzipped. */
  gzi: LocatedFile
  /** What to do if one is missing, for a caller that has no option to name them. */
  remedy?: string | undefined
}

type Signal = AbortSignal | undefined

const LINE_FEED = 10
const HEADER_MARK = 0x3e
const PIECE_BASES = 2 ** 20
const PIECES_AHEAD = 3
/** Holds nearly any header line; for a longer one the read grows. */
const EDGE_BYTES = 512

/**
 * A .fai has no checksum, so it is held against the text: a sequence's header, first line break and end when it
 * is first used, and every line break in a slice. @gmod/indexedfasta strips blanks from whatever lies at the
 * offsets, and so would turn a stale index into a wrong slice.
 */
export class FastaReader {
  readonly entries: ReadonlyMap<string, FaiEntry>
  private readonly name: string
  private readonly readText: ReadText
  private readonly checked = new Set<FaiEntry>()

  static async open(
    file: LocatedFile,
    index: IndexFiles,
    inflaters: Inflaters,
    signal: Signal,
  ): Promise<FastaReader> {
    const fai = readIndex(index.fai, signal, index.remedy)
    // What is wrong with the file itself is told first.
    fai.catch(() => {})
    let readText = plainText(file)
    const start = await readText({ offset: 0, length: BGZF_HEADER_BYTES }, signal)
    if (isBlockStart(start, 0)) {
      const [gzi, inflate] = await Promise.all([
        readIndex(index.gzi, signal, index.remedy),
        inflaters.blockInflater(),
      ])
      readText = bgzfText(file, parseGzi(gzi, index.gzi.name), inflate)
    } else if (isGzip(start)) {
      const problem = 'it is plain gzip, which cannot be read by range. Unzip it, or compress it with bgzip.'
      throw new InputError(problem, { file: file.name })
    }
    const reader = new FastaReader(file.name, parseFai(decodeUtf8(await fai), index.fai.name), readText)
    await reader.checkNoneAdded(signal)
    return reader
  }

  private constructor(name: string, entries: ReadonlyMap<string, FaiEntry>, readText: ReadText) {
    this.name = name
    this.entries = entries
    this.readText = readText
  }

  entry(contig: string): FaiEntry {
    const entry = this.entries.get(contig)
    if (entry) return entry
    const names = listNames([...this.entries.keys()])
    throw new UsageError(`${this.name} has no sequence ${quote(contig)}. It has ${names}.`)
  }

  /** Streams `[begin, end)`, counted from 0 and within the sequence. `fromEnd` gives the last piece first. */
  async *pieces(
    entry: FaiEntry,
    begin: number,
    end: number,
    signal: Signal,
    fromEnd = false,
  ): AsyncGenerator<string, void> {
    const begins = Array.from(
      { length: Math.ceil((end - begin) / PIECE_BASES) },
      (_, at) => begin + at * PIECE_BASES,
    )
    yield* mapInOrder(fromEnd ? begins.reverse() : begins, PIECES_AHEAD, from =>
      this.readBases(entry, from, Math.min(from + PIECE_BASES, end), signal),
    )
  }

  /** Nothing that `pieces` gave may be passed on before this has resolved. */
  async check(entry: FaiEntry, signal: Signal): Promise<void> {
    if (this.checked.has(entry)) return
    const { length, lineBases } = entry
    await Promise.all([
      this.checkHeader(entry, signal),
      length > lineBases && this.readBases(entry, lineBases - 1, lineBases + 1, signal),
      this.textAfter(entry, signal),
    ])
    this.checked.add(entry)
  }

  private async readBases(entry: FaiEntry, begin: number, end: number, signal: Signal): Promise<string> {
    signal?.throwIfAborted()
    const { lineBases, lineBytes } = entry
    const offset = offsetOfBase(entry, begin)
    const length = offsetOfBase(entry, end - 1) + 1 - offset
    const text = await this.readText({ offset, length }, signal)
    if (text.length < length) throw staleFai(this.name, `it ends inside ${quote(entry.name)}`)
    const bases = new Uint8Array(end - begin)
    let count = 0
    for (let at = 0, column = begin % lineBases; at < length; at++) {
      const byte = text[at]!
      const fits =
        column < lineBases
          ? isBase(byte) && byte !== HEADER_MARK
          : !isBase(byte) && (byte === LINE_FEED) === (column === lineBytes - 1)
      if (!fits) {
        const place = `base ${formatCount(begin + count + 1)} of ${quote(entry.name)}`
        throw staleFai(this.name, `the line at ${place} is not as indexed`)
      }
      if (column < lineBases) bases[count++] = byte
      if (++column === lineBytes) column = 0
    }
    return decodeUtf8(bases)
  }

  private async checkHeader({ name, offset }: FaiEntry, signal: Signal): Promise<void> {
    for (let most = EDGE_BYTES; ; most *= 16) {
      const length = Math.min(most, offset)
      const text = await this.readText({ offset: offset - length, length }, signal)
      if (text[length - 1] !== LINE_FEED) break
      const lineStart = text.subarray(0, -1).lastIndexOf(LINE_FEED) + 1
      if (lineStart === 0 && length < offset) continue
      const line = decodeUtf8(text.subarray(lineStart)).replace(/^\uFEFF/, '')
      if (line.startsWith('>') && nameInHeader(line.slice(1)) === name) return
      break
    }
    throw staleFai(this.name, `${quote(name)} does not start where the index says`)
  }

  /** Checks that the sequence ends where it should, and gives the start of the next record, if there is one. */
  private async textAfter(entry: FaiEntry, signal: Signal): Promise<string> {
    // Starting at a byte that must exist keeps the range within the file.
    const offset = entry.length > 0 ? offsetOfBase(entry, entry.length - 1) : entry.offset - 1
    for (let length = EDGE_BYTES; ; length *= 16) {
      const text = await this.readText({ offset, length }, signal)
      if (text.length === 0 || isBase(text[0]!) !== entry.length > 0) break
      const next = text.findIndex((byte, at) => at > 0 && isBase(byte))
      if (next < 0 && text.length < length) return ''
      if (next < 0) continue
      if (text[next] !== HEADER_MARK || text[next - 1] !== LINE_FEED) break
      const after = decodeUtf8(text.subarray(next))
      if (text.length < length || /\n\s*[^\s>]/.test(after)) return after
    }
    throw staleFai(this.name, `${quote(entry.name)} does not end where the index says`)
  }

  /** Only records that an index leaves out may follow its last: empty ones, and second uses of a name. */
  private async checkNoneAdded(signal: Signal): Promise<void> {
    const last = [...this.entries.values()].reduce((a, b) => (b.offset > a.offset ? b : a))
    for (const [, header] of (await this.textAfter(last, signal)).matchAll(/^>([^\n]*)\n\s*[^\s>]/gm)) {
      const name = nameInHeader(header!)
      if (!this.entries.has(name)) throw staleFai(this.name, `the index lacks ${quote(name)}`)
    }
  }
}

async function readIndex(
  { source, path, name }: LocatedFile,
  signal: Signal,
  remedy = 'Make it with static-bioindex faidx, or give it with the FASTA file.',
): Promise<Bytes> {
  try {
    return (await source.read(path, undefined, signal)).bytes
  } catch (cause) {
    if (!isMissingFile(cause)) throw cause
    throw new SourceError(`${name} does not exist. ${remedy}`, { status: 404, cause })
  }
}
