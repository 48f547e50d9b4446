import { firstWhere } from '../../../shared/bisect.ts'
import type { Contig } from '../../../shared/format/head.ts'
import { type Locus, normalizeContig } from '../../../shared/schema/locus.ts'
import { formatCount } from '../../../shared/wording.ts'

/** Taller peaks are squeezed above this, so that one of 400 does not flatten the rest. */
const LINEAR_SCORES = 20
const GAP_SHARE = 0.004

export interface Tick {
  px: number
  label: string
}

/** Regions laid side by side: one for a regional plot, and every contig for the genome. */
export class PositionAxis {
  readonly parts: (Locus & { leftPx: number; number: number })[] = []
  readonly pxPerBase: number
  private readonly partOfContig = new Map<string, (typeof this.parts)[number]>()

  constructor(regions: readonly Locus[], leftPx: number, rightPx: number) {
    const gapPx = regions.length > 40 ? 0 : (rightPx - leftPx) * GAP_SHARE
    const bases = regions.reduce((sum, { start, end }) => sum + end - start, 0)
    this.pxPerBase = (rightPx - leftPx - gapPx * (regions.length - 1)) / bases
    for (const [number, region] of regions.entries()) {
      this.parts.push({ ...region, leftPx, number })
      this.partOfContig.set(normalizeContig(region.contig), this.parts.at(-1)!)
      leftPx += (region.end - region.start) * this.pxPerBase + gapPx
    }
  }

  /** `contig` is in normal form. */
  partOf(contig: string): (typeof this.parts)[number] | undefined {
    return this.partOfContig.get(contig)
  }

  toPx(part: { start: number; leftPx: number }, position: number): number {
    return part.leftPx + (position - part.start) * this.pxPerBase
  }

  partAt(px: number): (typeof this.parts)[number] {
    return this.parts[Math.max(firstWhere(0, this.parts.length, i => this.parts[i]!.leftPx > px) - 1, 0)]!
  }

  toPosition(part: { start: number; leftPx: number }, px: number): number {
    return part.start + (px - part.leftPx) / this.pxPerBase
  }

  contigTicks(): Tick[] {
    return this.parts.map(part => ({
      px: this.toPx(part, (part.start + part.end) / 2),
      label: part.contig.replace(/^chr(?=.)/i, ''),
    }))
  }

  positionTicks(): Tick[] {
    const part = this.parts[0]!
    const step = Math.max(roundStep(110 / this.pxPerBase), 1)
    const decimals = Math.max(6 - Math.floor(Math.log10(step)), 0)
    const label = (at: number): string =>
      step >= 1000 && part.end >= 1e6 ? `${(at / 1e6).toFixed(decimals)} Mb` : formatCount(at)
    return multiples(step, part.start, part.end).map(at => ({ px: this.toPx(part, at), label: label(at) }))
  }
}

export function wholeContigs(contigs: readonly Contig[]): Locus[] {
  return contigs.map(({ name, greatestEnd }) => ({ contig: name, start: 0, end: Math.max(greatestEnd, 1) }))
}

export class ScoreAxis {
  readonly ticks: Tick[]
  private readonly least: number
  private readonly greatest: number
  readonly isSqueezed: boolean
  private readonly topPx: number
  private readonly bottomPx: number

  constructor(least: number, greatest: number, squeezeAbove: number, topPx: number, bottomPx: number) {
    this.isSqueezed = greatest > squeezeAbove
    this.least = least
    this.greatest = greatest > least ? greatest : least + 1
    this.topPx = topPx
    this.bottomPx = bottomPx
    const far = [40, 80, 160, 320, 640, 1280, 5000, 20_000].filter(value => value <= greatest)
    const values = this.isSqueezed
      ? [0, 5, 10, 15, 20, ...far]
      : multiples(roundStep((this.greatest - least) / 6), least, this.greatest)
    const ticks = values.map(value => ({ px: this.toPx(value), label: String(Number(value.toPrecision(6))) }))
    this.ticks = ticks.filter((tick, i) => i === 0 || ticks[i - 1]!.px - tick.px >= 12 || i % 2 === 0)
  }

  /** Infinite scores stand just outside the finite ones. */
  toPx(score: number): number {
    if (!Number.isFinite(score)) return score > 0 ? this.topPx - 8 : this.bottomPx
    const share = (this.stretch(score) - this.least) / (this.stretch(this.greatest) - this.least)
    return this.bottomPx - share * (this.bottomPx - this.topPx)
  }

  private stretch(score: number): number {
    return this.isSqueezed && score > LINEAR_SCORES
      ? LINEAR_SCORES + 6 * Math.log2(score / LINEAR_SCORES)
      : score
  }
}

/** The least of 1, 2, 5, 10, 20… that is not below `rough`. */
function roundStep(rough: number): number {
  const unit = 10 ** Math.floor(Math.log10(rough))
  return unit * ([1, 2, 5].find(factor => factor * unit >= rough) ?? 10)
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step)
  return Array.from({ length: Math.max(Math.floor(to / step) - first + 1, 0) }, (_, i) => (first + i) * step)
}
