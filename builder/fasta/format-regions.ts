import type { FastaReader } from '../../shared/fasta/fasta-reader.ts'
import { reverseComplement } from '../../shared/fasta/splice.ts'
import { plural, quote } from '../../shared/wording.ts'
import type { Warn } from '../tabix/bgzf-reader.ts'
import { parseRegion, type Region } from '../tabix/regions.ts'

interface RegionFormat {
  lineBases: number
  reverse: boolean
}

/** Streams what `samtools faidx` prints. Every region is checked before anything is given. */
export async function* formatRegions(
  reader: FastaReader,
  texts: readonly string[],
  { lineBases, reverse }: RegionFormat,
  warn: Warn,
): AsyncGenerator<Buffer, void> {
  const regions = texts.map(text => {
    const { contig, begin, end } = resolveRegion(reader, text)
    return { text, entry: reader.entry(contig), begin, end }
  })
  for (const { entry } of regions) await reader.check(entry, undefined)
  for (const { text, entry, begin, end } of regions) {
    const size = `${quote(entry.name)} has ${plural(entry.length, 'base')}`
    if (begin >= entry.length) warn(`Zero length sequence: ${text} (${size}).`)
    else if (end > entry.length && end !== Infinity) warn(`Truncated sequence: ${text} (${size}).`)
    yield Buffer.from(`>${text}${reverse ? '/rc' : ''}\n`)
    let column = 0
    for await (const piece of reader.pieces(entry, begin, Math.min(end, entry.length), undefined, reverse)) {
      yield Buffer.from(wrap(reverse ? reverseComplement(piece) : piece, column, lineBases), 'latin1')
      column = (column + piece.length) % lineBases
    }
    if (column > 0) yield Buffer.from('\n')
  }
}

/** Unlike a table, a FASTA file may have a sequence with no name, which `:1-10` means. */
function resolveRegion({ entries }: FastaReader, text: string): Region {
  if (entries.has('') && (text === '' || (/^:[^:]*$/.test(text) && !entries.has(text))))
    return { ...parseRegion(`{unnamed}${text}`, () => false), contig: '' }
  return parseRegion(text, name => entries.has(name))
}

/** `column` bases are on the current line already. */
function wrap(bases: string, column: number, lineBases: number): string {
  let [text, from] = ['', 0]
  for (let to = lineBases - column; to <= bases.length; from = to, to += lineBases)
    text += `${bases.slice(from, to)}\n`
  return text + bases.slice(from)
}
