/** Counted from 1, with the end included, as in GFF and samtools. */
export interface Interval {
  start: number
  end: number
}

/** An interval that was read in one piece for the sake of several. */
interface Stretch extends Interval {
  /** Positions in the caller's list. */
  members: number[]
}

const COMPLEMENTS = Uint8Array.from({ length: 128 }, (_, code) => code)
const [BASES, PARTNERS] = ['ACGTURYKMBVDH', 'TGCAAYRMKVBHD']
for (let at = 0; at < BASES.length; at++) {
  COMPLEMENTS[BASES.charCodeAt(at)] = PARTNERS.charCodeAt(at)
  COMPLEMENTS[BASES.toLowerCase().charCodeAt(at)] = PARTNERS.toLowerCase().charCodeAt(at)
}
/** Few enough to pass as arguments. */
const PIECE_BASES = 8192

/** Knows the IUPAC codes and keeps case. As in samtools, U pairs with A, and N, S, W and gaps stay. */
export function reverseComplement(bases: string): string {
  let result = ''
  for (let end = bases.length; end > 0; end -= PIECE_BASES) {
    const codes: number[] = []
    for (let at = end - 1; at >= Math.max(end - PIECE_BASES, 0); at--) {
      const code = bases.charCodeAt(at)
      codes.push(COMPLEMENTS[code] ?? code)
    }
    result += String.fromCharCode(...codes)
  }
  return result
}

/** Groups intervals that lie close together, so that a transcript's exons do not cost a request each. */
export function groupNearby(intervals: readonly Interval[], maxGapBases: number): Stretch[] {
  const stretches: Stretch[] = []
  for (const [member, { start, end }] of [...intervals.entries()].sort(([, a], [, b]) => a.start - b.start)) {
    const last = stretches.at(-1)
    if (last && start - last.end <= maxGapBases) {
      last.end = Math.max(last.end, end)
      last.members.push(member)
    } else stretches.push({ start, end, members: [member] })
  }
  return stretches
}
