import { FormatError, StaleIndexError } from '../errors.ts'
import { quote } from '../wording.ts'

/** A line of a .fai. Offsets are into the text, also when the file is bgzipped. */
export interface FaiEntry {
  name: string
  length: number
  /** Of the first base. */
  offset: number
  lineBases: number
  /** With the line break. */
  lineBytes: number
}

export const REINDEX = 'Index the FASTA file again with static-bioindex faidx.'

export function formatFaiLine({ name, length, offset, lineBases, lineBytes }: FaiEntry): string {
  return `${name}\t${length}\t${offset}\t${lineBases}\t${lineBytes}\n`
}

/** Like htslib, it takes the first of two entries with one name. */
export function parseFai(text: string, file: string): Map<string, FaiEntry> {
  const entries = new Map<string, FaiEntry>()
  for (const [index, line] of text.split(/\r?\n/).entries()) {
    if (line === '') continue
    const [name = '', ...columns] = line.split('\t')
    const [length = 0, offset = 0, lineBases = 0, lineBytes = 0] = columns.map(Number)
    const isWellFormed = columns.length === 4 && columns.every(column => /^\d{1,15}$/.test(column))
    if (!isWellFormed || offset === 0 || (length > 0 && (lineBases === 0 || lineBytes < lineBases)))
      throw new FormatError(
        `${file}, line ${index + 1}: ${quote(line)} is not a FASTA index line. ${REINDEX}`,
      )
    if (!entries.has(name)) entries.set(name, { name, length, offset, lineBases, lineBytes })
  }
  if (entries.size === 0) throw new FormatError(`${file} is empty. ${REINDEX}`)
  return entries
}

/** `position` counts from 0. */
export function offsetOfBase({ offset, lineBases, lineBytes }: FaiEntry, position: number): number {
  return offset + Math.floor(position / lineBases) * lineBytes + (position % lineBases)
}

/** The name in a header line without its `>`. Only ASCII blanks end it. */
export function nameInHeader(header: string): string {
  return /^[\t-\r ]*([^\t-\r ]*)/.exec(header)![1]!
}

/** Any printable ASCII counts, as in samtools: gaps, stops and amino acids too. */
export function isBase(byte: number): boolean {
  return byte > 0x20 && byte < 0x7f
}

export function staleFai(file: string, evidence: string): StaleIndexError {
  return new StaleIndexError(`${file} does not fit its index (${evidence}). ${REINDEX}`)
}
