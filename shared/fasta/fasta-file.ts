import { mapLimited } from '../concurrency.ts'
import { UsageError } from '../errors.ts'
import type { CallOptions } from '../query/options.ts'
import type { HttpOptions } from '../sources/http.ts'
import { formatCount, plural, quote } from '../wording.ts'
import type { FaiEntry } from './fai.ts'
import type { FastaReader } from './fasta-reader.ts'
import { groupNearby, type Interval, reverseComplement } from './splice.ts'

export interface FastaOptions extends HttpOptions, CallOptions {
  /** The .fai. By default it is looked for beside the file; a picked file needs it. */
  index?: string | URL | Blob | undefined
  /** The same for the .gzi of a bgzipped file. */
  gzi?: string | URL | Blob | undefined
}

/** A plain or bgzipped FASTA file that has a .fai index. */
export interface FastaFile {
  /** As the file spells them, and in its order. */
  readonly contigs: readonly { readonly name: string; readonly length: number }[]
  /**
   * Joins the intervals in the order given. They count from 1, include their ends, and must lie within the contig.
   * `reverse` gives the reverse complement of the joined bases, so list exons in ascending order on either strand.
   */
  sequence(
    contig: string,
    intervals: readonly Interval[],
    options?: CallOptions & { reverse?: boolean | undefined },
  ): Promise<string>
}

/** Reading this much in vain costs less than another request. */
const MAX_GAP_BASES = 16_384
const READS_AT_ONCE = 6
/** V8's longest string. */
const MAX_ANSWER_BASES = 2 ** 29 - 24

export function toFastaFile(reader: FastaReader): FastaFile {
  return {
    contigs: Array.from(reader.entries.values(), ({ name, length }) => ({ name, length })),
    async sequence(contig, intervals, { reverse, signal } = {}) {
      checkArguments(contig, intervals)
      const entry = reader.entry(contig)
      checkIntervals(entry, intervals)
      const parts: string[] = []
      await Promise.all([
        reader.check(entry, signal),
        mapLimited(groupNearby(intervals, MAX_GAP_BASES), READS_AT_ONCE, async stretch => {
          let bases = ''
          for await (const piece of reader.pieces(entry, stretch.start - 1, stretch.end, signal))
            bases += piece
          for (const member of stretch.members) {
            const { start, end } = intervals[member]!
            parts[member] = bases.slice(start - stretch.start, end - stretch.start + 1)
          }
        }),
      ])
      return reverse ? reverseComplement(parts.join('')) : parts.join('')
    },
  }
}

function checkArguments(contig: unknown, intervals: unknown): void {
  if (typeof contig === 'string' && Array.isArray(intervals)) return
  throw new UsageError("Give a name and a list of intervals: sequence('chr1', [{ start: 1, end: 100 }]).")
}

function checkIntervals({ name, length }: FaiEntry, intervals: readonly Interval[]): void {
  let bases = 0
  for (const { start, end } of intervals) {
    if (!Number.isInteger(start) || !Number.isInteger(end) || start < 1 || end < start)
      throw new UsageError(`${start}-${end} is not an interval. Give whole numbers with 1 <= start <= end.`)
    if (end > length)
      throw new UsageError(
        `${start}-${end} runs past the end of ${quote(name)}, which has ${plural(length, 'base')}.`,
      )
    bases += end - start + 1
  }
  if (bases > MAX_ANSWER_BASES)
    throw new UsageError(`${formatCount(bases)} bases do not fit in one string. Ask for them in parts.`)
}
