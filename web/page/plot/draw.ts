import type { Tick } from './axes.ts'
import { labelMiddle, LEFT_PX, type Mark, type PlotData, RIGHT_PX, type Scene } from './scene.ts'
import { GENOME_WIDE_SCORE, scoreLabel } from './score.ts'

const COLOURS = ['ink', 'muted', 'line', 'shade-0', 'shade-1', 'hit', 'gene'] as const
const FONT = '12px system-ui, sans-serif'

type Palette = Record<(typeof COLOURS)[number], string>
type Context = CanvasRenderingContext2D

export function drawScene(canvas: HTMLCanvasElement, scene: Scene, data: PlotData): void {
  canvas.width = Math.round(scene.widthPx * devicePixelRatio)
  canvas.height = Math.round(scene.heightPx * devicePixelRatio)
  const context = canvas.getContext('2d')!
  const style = getComputedStyle(canvas)
  const palette = Object.fromEntries(
    COLOURS.map(name => [name, style.getPropertyValue(`--${name}`)]),
  ) as Palette
  context.scale(devicePixelRatio, devicePixelRatio)
  context.font = FONT
  context.textBaseline = 'middle'
  drawAxes(context, scene, data, palette)

  context.beginPath()
  context.rect(LEFT_PX - 5, 0, scene.widthPx - LEFT_PX - RIGHT_PX + 10, scene.heightPx)
  context.clip()
  const isSignificance = data.score !== undefined && data.score.kind !== 'value'
  const radius = (data.isGenome || data.rowCount > 5000 ? 1.8 : 3) * (scene.widthPx < 600 ? 0.8 : 1)
  for (const mark of scene.marks) {
    if (mark.kind === 'gene') {
      drawGene(context, mark, scene.widthPx, palette)
      continue
    }
    const isHit = isSignificance && mark.score > GENOME_WIDE_SCORE
    context.fillStyle = palette[mark.shade ? 'shade-1' : 'shade-0']
    // Bins fade when they are only the background to some records.
    context.globalAlpha =
      mark.kind === 'bin' && data.rowCount > 0 && !scene.isCounts
        ? 0.25
        : mark.kind === 'point' && !data.isGenome
          ? 0.8
          : 1
    if (mark.kind === 'interval') context.fillRect(mark.x, mark.y - 4, mark.rightX! - mark.x, 8)
    else if (mark.kind === 'bin') {
      const width = Math.max(mark.rightX! - mark.x, 1.5)
      if (mark.lowY > mark.solidY)
        context.fillRect((mark.x + mark.rightX! - width) / 2, mark.solidY, width, mark.lowY - mark.solidY)
    }
    if (mark.kind === 'interval' || Number.isNaN(mark.score)) continue
    if (isHit) context.fillStyle = palette.hit
    // A stem ties a peak's one dot to its place on the axis.
    if (isHit && mark.kind === 'bin')
      context.fillRect((mark.x + mark.rightX!) / 2 - 0.5, mark.y, 1, mark.solidY - mark.y)
    drawPoint(
      context,
      (mark.x + (mark.rightX ?? mark.x)) / 2,
      mark.y,
      isHit ? Math.max(radius, 2.6) : radius,
      mark.score === Infinity,
    )
  }
}

/** A score that is off the scale is a triangle that points up. */
function drawPoint(context: Context, x: number, y: number, radius: number, isOffScale: boolean): void {
  context.beginPath()
  if (isOffScale)
    for (const [dx, dy] of [
      [0, -5],
      [4.5, 3],
      [-4.5, 3],
    ] as const)
      context.lineTo(x + dx, y + dy)
  else context.arc(x, y, radius, 0, 2 * Math.PI)
  context.fill()
}

function drawGene(
  context: Context,
  { gene, exonEdges, x, rightX = x, y }: Mark & { kind: 'gene' },
  widthPx: number,
  palette: Palette,
): void {
  const label = gene.strand === '-' ? `← ${gene.name}` : gene.strand === '+' ? `${gene.name} →` : gene.name
  context.globalAlpha = 1
  context.fillStyle = palette.gene
  const bodyPx = exonEdges ? 1 : 5
  context.fillRect(x, y - bodyPx / 2, rightX - x, bodyPx)
  for (const [left = 0, right = 0] of exonEdges ?? []) context.fillRect(left, y - 4.5, right - left, 9)
  context.fillStyle = palette.ink
  context.font = `italic ${FONT}`
  context.textAlign = 'center'
  context.fillText(label, labelMiddle(x, rightX, context.measureText(label).width / 2, widthPx), y - 11)
}

function drawAxes(context: Context, scene: Scene, { score, isGenome }: PlotData, palette: Palette): void {
  const { scores, positions, baseY, widthPx } = scene
  const rule = (y: number, colour: string, dashes: number[] = []): void => {
    context.strokeStyle = colour
    context.setLineDash(dashes)
    context.beginPath()
    context.moveTo(LEFT_PX, Math.round(y) + 0.5)
    context.lineTo(widthPx - RIGHT_PX, Math.round(y) + 0.5)
    context.stroke()
  }
  context.fillStyle = palette.muted
  context.textAlign = 'right'
  for (const { px, label } of scores?.ticks ?? []) {
    rule(px, palette.line)
    context.fillText(label, LEFT_PX - 8, px)
  }
  if (scores && score && score.kind !== 'value' && !scene.isCounts)
    rule(scores.toPx(GENOME_WIDE_SCORE), palette.hit, [4, 4])
  rule(baseY, palette.muted)

  context.textAlign = 'center'
  for (const { px, label } of withRoom(
    context,
    isGenome ? positions.contigTicks() : positions.positionTicks(),
    widthPx,
  )) {
    if (!isGenome) context.fillRect(Math.round(px), baseY, 1, 5)
    context.fillText(label, px, baseY + 15)
  }
  if (!scores) return
  context.textAlign = 'right'
  if (scores.isSqueezed) context.fillText('log scale above 20', widthPx - RIGHT_PX, 7)
  context.textAlign = 'center'
  context.save()
  context.rotate(-Math.PI / 2)
  context.fillText(scene.isCounts ? 'records' : scoreLabel(score!), -(scores.ticks[0]!.px + 20) / 2, 9)
  context.restore()
}

function withRoom(context: Context, ticks: readonly Tick[], widthPx: number): Tick[] {
  let freeFromPx = 0
  return ticks.filter(({ px, label }) => {
    const halfPx = context.measureText(label).width / 2
    if (px - halfPx < freeFromPx || px + halfPx > widthPx) return false
    freeFromPx = px + halfPx + 4
    return true
  })
}
