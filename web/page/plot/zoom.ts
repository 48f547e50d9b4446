import type { Locus } from '../../../shared/schema/locus.ts'

const LEAST_BASES = 20
const PEAK_REACH_BASES = 400_000

export function regionText({ contig, start, end }: Locus): string {
  return `${contig}:${start}-${end}`
}

/** Whole numbers that start at 1 or later, keeping the width. */
export function tidy({ contig, start, end }: Locus): Locus {
  const bases = Math.max(Math.round(end - start), LEAST_BASES)
  const from = Math.max(Math.round((start + end - bases) / 2), 1)
  return { contig, start: from, end: from + bases }
}

/** Widens by `factor`, keeping `anchor` where it is on the screen. */
export function zoomed(region: Locus, factor: number, anchor = (region.start + region.end) / 2): Locus {
  return tidy({
    ...region,
    start: anchor - (anchor - region.start) * factor,
    end: anchor + (region.end - anchor) * factor,
  })
}

export function panned(region: Locus, bases: number): Locus {
  return tidy({ ...region, start: region.start + bases, end: region.end + bases })
}

export function around({ contig, start, end }: Locus): Locus {
  return tidy({ contig, start: start - PEAK_REACH_BASES, end: end + PEAK_REACH_BASES })
}
