import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { Locus } from '../../../shared/schema/locus.ts'
import { formatCount } from '../../../shared/wording.ts'
import { drawScene } from './draw.ts'
import { layOut, type Mark, markAt, type PlotData } from './scene.ts'
import { Tooltip } from './tooltip.tsx'
import { useCanvasSize } from './use-canvas-size.ts'
import { around, panned, tidy, zoomed } from './zoom.ts'

const CLICK_PX = 4
const WHEEL_REST_MS = 250

interface Props {
  data: PlotData
  label: string
  selected: number | undefined
  onSelect: (row: number) => void
  onRegion: (region: Locus) => void
}

interface Drag {
  fromX: number
  toX: number
  /** It marks a stretch to zoom into, where otherwise it moves the view. */
  isBrush: boolean
}

export function Plot({ data: settled, label, selected, onSelect, onRegion }: Props): VNode {
  const frame = useRef<HTMLDivElement>(null)
  const canvas = useRef<HTMLCanvasElement>(null)
  const wheelTimer = useRef<ReturnType<typeof setTimeout>>(undefined)
  const { widthPx, isDark } = useCanvasSize(frame)
  const [drag, setDrag] = useState<Drag>()
  const [hovered, setHovered] = useState<Mark>()
  /** The view while a gesture is under way; the query follows when it ends. */
  const [preview, setPreview] = useState<Locus>()
  const region = settled.regions[0]!
  useLayoutEffect(() => {
    setPreview(undefined)
    setHovered(undefined)
  }, [settled.rows, settled.regions])
  useEffect(() => () => clearTimeout(wheelTimer.current), [])

  const data = useMemo(() => (preview ? { ...settled, regions: [preview] } : settled), [settled, preview])
  const scene = useMemo(() => layOut(data, Math.max(widthPx, 200)), [data, widthPx])
  useLayoutEffect(() => drawScene(canvas.current!, scene, data), [scene, isDark])
  const { positions } = scene

  const xOf = (event: MouseEvent): number => event.clientX - canvas.current!.getBoundingClientRect().left
  const markUnder = (event: PointerEvent): Mark | undefined =>
    markAt(
      scene,
      xOf(event),
      event.clientY - canvas.current!.getBoundingClientRect().top,
      event.pointerType === 'touch' ? 18 : 9,
    )
  const stretch = (fromX: number, toX: number): Locus => {
    const part = positions.partAt((fromX + toX) / 2)
    const [start, end] = [fromX, toX].map(x =>
      Math.min(Math.max(positions.toPosition(part, x), part.start), part.end),
    )
    return { contig: part.contig, start: Math.min(start!, end!), end: Math.max(start!, end!) }
  }

  const onPointerDown = (event: PointerEvent): void => {
    if (event.button !== 0) return
    canvas.current!.setPointerCapture(event.pointerId)
    setDrag({ fromX: xOf(event), toX: xOf(event), isBrush: data.isGenome || event.shiftKey })
  }
  const onPointerMove = (event: PointerEvent): void => {
    if (!drag) return setHovered(markUnder(event))
    const toX = xOf(event)
    if (Math.abs(toX - drag.fromX) < CLICK_PX && drag.toX === drag.fromX) return
    setHovered(undefined)
    setDrag({ ...drag, toX })
    if (!drag.isBrush) setPreview(panned(region, (drag.fromX - toX) / positions.pxPerBase))
  }
  const onPointerUp = (event: PointerEvent): void => {
    setDrag(undefined)
    if (!drag) return
    if (drag.toX !== drag.fromX)
      return onRegion(drag.isBrush ? tidy(stretch(drag.fromX, drag.toX)) : (preview ?? region))
    const mark = markUnder(event)
    if (mark && 'row' in mark) onSelect(mark.row)
    else if (mark?.kind === 'gene')
      onRegion(zoomed({ ...region, start: mark.gene.start, end: mark.gene.end }, 1.5))
    else if (data.isGenome) onRegion(around(mark?.bin ?? stretch(drag.fromX, drag.fromX)))
  }
  const onPointerCancel = (): void => {
    setDrag(undefined)
    setPreview(undefined)
  }
  const onDoubleClick = (event: MouseEvent): void => {
    const here = stretch(xOf(event), xOf(event))
    onRegion(data.isGenome ? around(here) : zoomed(region, 0.5, here.start))
  }
  // A bare wheel scrolls the page. A pinch arrives as a wheel with Ctrl.
  const onWheel = (event: WheelEvent): void => {
    if (data.isGenome || !(event.ctrlKey || event.metaKey)) return
    event.preventDefault()
    const next = zoomed(
      preview ?? region,
      Math.exp(Math.max(Math.min(event.deltaY, 40), -40) / 100),
      stretch(xOf(event), xOf(event)).start,
    )
    setPreview(next)
    clearTimeout(wheelTimer.current)
    wheelTimer.current = setTimeout(() => onRegion(next), WHEEL_REST_MS)
  }

  const rings = [hovered, selected === undefined ? undefined : placeOfRow(selected)].filter(
    place => place !== undefined,
  )
  function placeOfRow(row: number): { x: number; y: number; rightX?: number } | undefined {
    const { rows } = data
    const part = positions.partOf(rows.contigs[row]!)
    const drawn = scene.marks.find(mark => 'row' in mark && mark.row === row)
    if (drawn || !part || !scene.scores || scene.isCounts || Number.isNaN(rows.scores[row])) return drawn
    return { x: positions.toPx(part, rows.starts[row]!), y: scene.scores.toPx(rows.scores[row]!) }
  }

  return (
    <div class="plot" ref={frame}>
      <canvas
        ref={canvas}
        role="img"
        aria-label={label}
        style={{
          height: `${scene.heightPx}px`,
          cursor: hovered ? 'pointer' : data.isGenome ? 'crosshair' : 'grab',
        }}
        {...{ onPointerDown, onPointerMove, onPointerUp, onPointerCancel, onWheel }}
        onDblClick={onDoubleClick}
        onPointerLeave={() => setHovered(undefined)}
      />
      {drag?.isBrush && drag.toX !== drag.fromX && (
        <div
          class="brush"
          style={{
            left: `${Math.min(drag.fromX, drag.toX)}px`,
            width: `${Math.abs(drag.toX - drag.fromX)}px`,
            height: `${scene.baseY}px`,
          }}
        />
      )}
      {rings.map(({ x, y, rightX = x }, i) => (
        <div key={i} class="ring" style={{ left: `${x}px`, top: `${y}px`, width: `${rightX - x}px` }} />
      ))}
      {hovered && <Tooltip mark={hovered} data={data} widthPx={widthPx} />}
      {scene.crowdedOut > 0 && (
        <p class="hint">{formatCount(scene.crowdedOut)} more do not fit the tracks. Zoom in to see them.</p>
      )}
    </div>
  )
}
