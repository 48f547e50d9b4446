import type { Gene } from '../../../shared/query/genes.ts'
import type { OverviewBin } from '../../../shared/query/overview.ts'
import { type Locus, normalizeContig } from '../../../shared/schema/locus.ts'
import type { Rows } from '../results/rows.ts'
import { PositionAxis, ScoreAxis } from './axes.ts'
import { GENOME_WIDE_SCORE, type Score, scoresOfBounds } from './score.ts'

// Turns data into marks with places in pixels. Drawing and pointing both work from the marks.

export const LEFT_PX = 52
export const RIGHT_PX = 10
const TOP_PX = 20
const AXIS_PX = 26
const RECORD_LANE_PX = 12
const GENE_LANE_PX = 28
const MAX_RECORD_LANES = 14
const MAX_GENE_LANES = 5
const GENE_CHAR_PX = 7
/** Points closer than this are drawn once. */
const CELL_PX = 2

export interface PlotData {
  /** One region, or every contig. */
  regions: Locus[]
  isGenome: boolean
  /** Drawn where the rows are not all there. */
  bins: readonly OverviewBin[]
  rows: Rows
  rowCount: number
  score: Score | undefined
  hasIntervals: boolean
  genes: readonly Gene[]
}

interface Place {
  x: number
  y: number
  /** For a bar: where it ends. */
  rightX?: number
  /** Contigs take turns at two shades. */
  shade: number
}

export type Mark = Place &
  (
    | { kind: 'point' | 'interval'; row: number; score: number }
    /** A column from `lowY` to `solidY` stands for the mass of its records, and a dot at `y` for the highest. */
    | { kind: 'bin'; bin: OverviewBin; score: number; lowY: number; solidY: number }
    | { kind: 'gene'; gene: Gene; exonEdges: number[][] | undefined }
  )

export interface Scene {
  widthPx: number
  heightPx: number
  /** Where the position axis lies. */
  baseY: number
  positions: PositionAxis
  scores: ScoreAxis | undefined
  /** The height shows how many records each bin has. */
  isCounts: boolean
  marks: Mark[]
  /** Records and genes for which there was no lane. */
  crowdedOut: number
}

export function layOut(data: PlotData, widthPx: number): Scene {
  const { rows, rowCount, score, bins } = data
  const positions = new PositionAxis(data.regions, LEFT_PX, widthPx - RIGHT_PX)
  const hasBounds = score !== undefined && bins.some(bin => Object.hasOwn(bin.summaries, score.field))
  const isCounts = bins.length > 0 && !hasBounds && (!score || rowCount === 0)
  const binScores = bins.map((bin): [number, number] => {
    if (isCounts) return [0, bin.records]
    return score && Object.hasOwn(bin.summaries, score.field)
      ? scoresOfBounds(bin.summaries[score.field]!, score)
      : [NaN, NaN]
  })

  const isSignificance = !isCounts && score !== undefined && score.kind !== 'value'
  let least = 0
  let greatest = isSignificance ? GENOME_WIDE_SCORE + 1 : 0
  for (const values of [binScores.flat(), isCounts ? [] : rows.scores]) {
    for (const value of values)
      if (Number.isFinite(value)) [least, greatest] = [Math.min(least, value), Math.max(greatest, value)]
  }
  const hasHeight = isCounts || score !== undefined
  const scoresBottomY = hasHeight ? (widthPx < 600 ? 200 : 280) : TOP_PX / 2
  const scores = hasHeight
    ? new ScoreAxis(
        least,
        greatest,
        !isSignificance ? Infinity : data.isGenome ? 40 : 150,
        TOP_PX,
        scoresBottomY,
      )
    : undefined
  const scene: Scene = {
    widthPx,
    heightPx: 0,
    baseY: scoresBottomY,
    positions,
    scores,
    isCounts,
    marks: [],
    crowdedOut: 0,
  }

  if (scores) addBins(scene, bins, binScores, isSignificance)
  if (scores && !isCounts) addPoints(scene, data)
  if (!data.isGenome && (data.hasIntervals || !score))
    scene.baseY += addRecordLanes(scene, data) * RECORD_LANE_PX + 14
  scene.heightPx = scene.baseY + AXIS_PX
  if (data.genes.length > 0)
    scene.heightPx += addGeneLanes(scene, data.genes, data.regions[0]!) * GENE_LANE_PX + 4
  return scene
}

function addBins(
  { positions, scores, marks, isCounts }: Scene,
  bins: readonly OverviewBin[],
  binScores: number[][],
  isSignificance: boolean,
): void {
  for (const [i, bin] of bins.entries()) {
    const [low = NaN, high = NaN] = binScores[i]!
    const part = positions.partOf(normalizeContig(bin.contig))
    if (!part || Number.isNaN(high)) continue
    // By chance alone, the second best of n p-values is about 2/n.
    const solid = isSignificance ? Math.min(high, Math.max(low, Math.log10(bin.records / 2))) : high
    const x = positions.toPx(part, bin.start)
    const [y, lowY, solidY] = [high, low, solid].map(value => scores!.toPx(value)) as [number, number, number]
    marks.push({
      kind: 'bin',
      bin,
      score: isCounts ? NaN : high,
      x,
      rightX: positions.toPx(part, bin.end),
      y,
      lowY,
      solidY,
      shade: part.number % 2,
    })
  }
}

function addPoints({ positions, scores, marks, widthPx }: Scene, { rows, rowCount }: PlotData): void {
  const taken = new Set<number>()
  for (let row = 0; row < rowCount; row++) {
    const score = rows.scores[row]!
    const part = positions.partOf(rows.contigs[row]!)
    if (!part || Number.isNaN(score)) continue
    const x = positions.toPx(
      part,
      (Math.max(rows.starts[row]!, part.start) + Math.min(rows.ends[row]!, part.end)) / 2,
    )
    const y = scores!.toPx(score)
    const cell = Math.round(y / CELL_PX) * widthPx + Math.round(x / CELL_PX)
    // Only a crowd is thinned, so that in a small answer every record can be pointed at.
    if (taken.has(cell) && rowCount > 2000) continue
    taken.add(cell)
    marks.push({ kind: 'point', row, score, x, y, shade: part.number % 2 })
  }
}

/** Gives each bar the first lane with room, and says which; -1 if all are full. */
function takeLane(laneEnds: number[], maxLanes: number, leftPx: number, rightPx: number): number {
  const free = laneEnds.findIndex(end => end < leftPx)
  const lane = free >= 0 ? free : laneEnds.length < maxLanes ? laneEnds.length : -1
  if (lane >= 0) laneEnds[lane] = rightPx
  return lane
}

function barEdges({ positions }: Scene, start: number, end: number): [x: number, rightX: number] {
  const part = positions.parts[0]!
  const x = positions.toPx(part, Math.max(start, part.start))
  return [x, Math.max(positions.toPx(part, Math.min(end, part.end)), x + 2)]
}

function addRecordLanes(scene: Scene, { rows, rowCount }: PlotData): number {
  const laneEnds: number[] = []
  for (const row of Array.from({ length: rowCount }, (_, i) => i).sort(
    (a, b) => rows.starts[a]! - rows.starts[b]!,
  )) {
    const [x, rightX] = barEdges(scene, rows.starts[row]!, rows.ends[row]!)
    const lane = takeLane(laneEnds, MAX_RECORD_LANES, x, rightX + 1)
    if (lane < 0) scene.crowdedOut++
    else
      scene.marks.push({
        kind: 'interval',
        row,
        score: NaN,
        x,
        rightX,
        y: scene.baseY + 14 + lane * RECORD_LANE_PX,
        shade: 0,
      })
  }
  return Math.max(laneEnds.length, 1)
}

function addGeneLanes(scene: Scene, genes: readonly Gene[], view: Locus): number {
  const laneEnds: number[] = []
  for (const gene of genes.toSorted((a, b) => a.start - b.start)) {
    const [x, rightX] = barEdges(scene, gene.start, gene.end)
    const halfLabelPx = ((gene.name.length + 2) * GENE_CHAR_PX) / 2
    const middle = labelMiddle(x, rightX, halfLabelPx, scene.widthPx)
    const lane = takeLane(
      laneEnds,
      MAX_GENE_LANES,
      Math.min(x, middle - halfLabelPx),
      Math.max(rightX, middle + halfLabelPx) + 4,
    )
    if (lane < 0) scene.crowdedOut++
    else
      scene.marks.push({
        kind: 'gene',
        gene,
        exonEdges: gene.exons
          ?.filter(([start, end]) => end > view.start && start < view.end)
          .map(([start, end]) => barEdges(scene, start, end)),
        x,
        rightX,
        y: scene.heightPx + 20 + lane * GENE_LANE_PX,
        shade: 0,
      })
  }
  return laneEnds.length
}

export function labelMiddle(x: number, rightX: number, halfLabelPx: number, widthPx: number): number {
  return Math.min(Math.max((x + rightX) / 2, LEFT_PX + halfLabelPx), widthPx - RIGHT_PX - halfLabelPx)
}

/** The mark nearest to a place, if any is within reach. Records win over the bins behind them. */
export function markAt({ marks }: Scene, x: number, y: number, reachPx: number): Mark | undefined {
  let nearest: Mark | undefined
  let least = reachPx
  for (const mark of marks) {
    const dx = Math.max(mark.x - x, x - (mark.rightX ?? mark.x), 0)
    const distance = Math.hypot(dx, mark.y - y) + (mark.kind === 'bin' ? 2 : 0)
    if (distance < least) [nearest, least] = [mark, distance]
  }
  return nearest
}
