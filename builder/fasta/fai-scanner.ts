import { InputError } from '../../shared/errors.ts'
import { type FaiEntry, isBase, nameInHeader } from '../../shared/fasta/fai.ts'
import { plural, quote } from '../../shared/wording.ts'
import { LINE_FEED, type Warn } from '../tabix/bgzf-reader.ts'
import { BYTE_ORDER_MARK } from '../../shared/records/lines.ts'

const HEADER_MARK = 0x3e
const CARRIAGE_RETURN = 0x0d
const BLANKS = [0x09, CARRIAGE_RETURN, 0x20]
const REWRAP = 'Give all lines of a sequence but its last the same length and line ending.'
const CONVERT = 'Save it as ASCII or UTF-8, with LF or CRLF line endings.'
const MAX_WARNINGS = 10

interface OpenRecord {
  entry: FaiEntry
  headerLine: number
  /** A short or blank line, which must be the record's last. */
  closedAtLine: number | undefined
}

/** Works out a .fai from a FASTA text that comes in chunks. It keeps no bases, so a line may have any length. */
export class FaiScanner {
  private readonly file: string
  private readonly warn: Warn
  private readonly entries = new Map<string, FaiEntry>()
  private record: OpenRecord | undefined
  private leftOut = 0
  private scannedBytes = 0
  private line = 1
  private lineBases = 0
  private lineBytes = 0
  /** The text so far, while the line is a header. */
  private header: string | undefined
  private readonly decoder = new TextDecoder()

  constructor(file: string, warn: Warn) {
    this.file = file
    this.warn = warn
  }

  push(chunk: Uint8Array): void {
    let at = 0
    while (this.scannedBytes + at < 3 && chunk[at] === BYTE_ORDER_MARK[this.scannedBytes + at]) at++
    while (at < chunk.length) {
      if (this.lineBytes === 0 && chunk[at] === HEADER_MARK) this.header = ''
      const end = this.header === undefined ? this.scanBases(chunk, at) : this.scanHeader(chunk, at)
      this.lineBytes += end - at
      if (end < chunk.length) this.endLine(this.scannedBytes + end + 1)
      at = end + 1
    }
    this.scannedBytes += chunk.length
  }

  finish(): FaiEntry[] {
    if (this.lineBytes > 0) this.endLine(this.scannedBytes)
    this.endRecord()
    if (this.leftOut > MAX_WARNINGS)
      this.warn(`${this.file}: ${plural(this.leftOut, 'record')} in all are left out of the index.`)
    if (this.entries.size === 0) throw new InputError('it holds no sequence.', { file: this.file })
    return [...this.entries.values()]
  }

  /** Both scans give the place of the line feed, or else the chunk's length. */
  private scanHeader(chunk: Uint8Array, from: number): number {
    const found = chunk.indexOf(LINE_FEED, from)
    const end = found < 0 ? chunk.length : found
    this.header += this.decoder.decode(chunk.subarray(from, end), { stream: found < 0 })
    if (/\r[^\r]/.test(this.header!)) throw this.fault(`lines end in a bare carriage return. ${CONVERT}`)
    if (this.header!.includes('\0'))
      throw this.fault(`the header holds a zero byte, as in UTF-16. ${CONVERT}`)
    return end
  }

  private scanBases(chunk: Uint8Array, from: number): number {
    let at = from
    if (this.lineBytes === this.lineBases) {
      while (at < chunk.length && isBase(chunk[at]!) && chunk[at] !== HEADER_MARK) at++
      if (at > from && this.lineBytes === 0) this.checkLineStart(String.fromCharCode(chunk[from]!))
      this.lineBases += at - from
    }
    for (; at < chunk.length && chunk[at] !== LINE_FEED; at++)
      if (!BLANKS.includes(chunk[at]!)) throw this.strayByte(chunk[at]!)
    return at
  }

  private checkLineStart(first: string): void {
    if (first === ';') throw this.fault('a comment line cannot be indexed. Remove it.')
    if (this.record) return
    const hint = first === '@' ? 'FASTQ is not supported.' : 'Is this a FASTA file?'
    throw this.fault(`expected a header that starts with ">", but found ${quote(first)}. ${hint}`)
  }

  private strayByte(byte: number): InputError {
    if (byte === HEADER_MARK)
      return this.fault('">" is not at the start of its line. Put a header on its own line.')
    if (isBase(byte)) return this.fault('there is a blank before or between the bases. Remove it.')
    if (!this.record && byte >= 0xfe) return this.fault(`it looks like UTF-16. ${CONVERT}`)
    const problem = `the byte 0x${byte.toString(16).padStart(2, '0')} is not a base.`
    return this.fault(`${problem} ${this.record ? 'Remove it.' : `Is this a FASTA file? ${CONVERT}`}`)
  }

  private endLine(nextOffset: number): void {
    if (this.header !== undefined) {
      this.endRecord()
      const name = nameInHeader(this.header.slice(1))
      const entry = { name, length: 0, offset: nextOffset, lineBases: 0, lineBytes: 0 }
      this.record = { entry, headerLine: this.line, closedAtLine: undefined }
    } else if (this.record) this.addLine(this.record, this.lineBases, this.lineBytes + 1)
    this.header = undefined
    this.lineBases = this.lineBytes = 0
    this.line++
  }

  private addLine(record: OpenRecord, bases: number, bytes: number): void {
    const { entry, closedAtLine } = record
    if (bases > 0) {
      if (closedAtLine !== undefined) {
        const problem = `${quote(entry.name)} goes on after this line, which is blank, short or ends differently.`
        throw this.fault(`${problem} ${REWRAP}`, closedAtLine)
      }
      if (entry.length === 0) [entry.lineBases, entry.lineBytes] = [bases, bytes]
      if (bases > entry.lineBases) {
        const problem = `it has ${plural(bases, 'base')}, but ${quote(entry.name)} starts with lines of`
        throw this.fault(`${problem} ${entry.lineBases}. ${REWRAP}`)
      }
      entry.length += bases
    }
    if (bases !== entry.lineBases || bytes !== entry.lineBytes) record.closedAtLine ??= this.line
  }

  private endRecord(): void {
    if (!this.record) return
    const { entry, headerLine } = this.record
    if (entry.length > 0 && !this.entries.has(entry.name)) this.entries.set(entry.name, entry)
    else if (++this.leftOut <= MAX_WARNINGS) {
      const kind = entry.length > 0 ? 'duplicate' : 'empty'
      this.warn(`${this.file}, line ${headerLine}: ignoring ${kind} sequence ${quote(entry.name)}.`)
    }
  }

  private fault(problem: string, line = this.line): InputError {
    return new InputError(problem, { file: this.file, line })
  }
}
