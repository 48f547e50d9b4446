import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { IndexInfo } from '../../../shared/format/catalog.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import type { FileDensity } from '../../../shared/query/file-density.ts'
import type { Choices } from '../../../shared/query/resolve.ts'
import type { Locus } from '../../../shared/schema/locus.ts'
import { formatCount, plural } from '../../../shared/wording.ts'
import { useTask } from '../use-task.ts'
import { LEFT_PX, RIGHT_PX } from './scene.ts'
import { useCanvasSize } from './use-canvas-size.ts'

const BIN_COUNT = 200
const MAX_HEIGHT_PX = 320
const MAX_ROW_PX = 16

interface Props {
  engine: Engine
  info: IndexInfo
  choices: Choices
  view: Locus
  /** The one file to which the table is limited. */
  chosen: string | undefined
  onChoose: (path: string | undefined) => void
}

/** Files by position, drawn from the index, in line with the plot above it. */
export function HeatMap({ engine, info, choices, view, chosen, onChoose }: Props): VNode {
  const frame = useRef<HTMLDivElement>(null)
  const canvas = useRef<HTMLCanvasElement>(null)
  const { widthPx, isDark } = useCanvasSize(frame)
  const [hovered, setHovered] = useState(-1)
  const density = useTask(
    signal => engine.fileDensity(info.name, choices, view, BIN_COUNT, { signal }),
    [engine, choices, view],
  )
  const files = density.lastValue ?? []
  const rowPx = Math.min(MAX_HEIGHT_PX / files.length, MAX_ROW_PX)
  const heightPx = Math.ceil(rowPx * files.length)
  useLayoutEffect(() => drawCells(canvas.current!, files, widthPx, heightPx), [files, widthPx, isDark])

  const rowAt = (event: MouseEvent): number => Math.min(Math.floor(event.offsetY / rowPx), files.length - 1)
  const marked = hovered >= 0 ? hovered : files.findIndex(({ path }) => path === chosen)
  return (
    <>
      <div class="row plot-head">
        <h2>
          {density.error ?? (density.lastValue ? `${plural(files.length, 'file')} near here` : 'Files')}
        </h2>
        <select
          aria-label="Limit the records to one file"
          value={chosen ?? ''}
          onChange={event => onChoose(event.currentTarget.value || undefined)}
        >
          <option value="">All files</option>
          {[...new Set([...(chosen ? [chosen] : []), ...files.map(({ path }) => path)])].map(path => (
            <option key={path}>{path}</option>
          ))}
        </select>
      </div>
      <div class="plot" ref={frame}>
        <canvas
          ref={canvas}
          role="img"
          aria-label={`Heat map of ${formatCount(files.length)} files by position`}
          style={{ height: `${heightPx}px`, cursor: 'pointer' }}
          onPointerMove={event => setHovered(rowAt(event))}
          onPointerLeave={() => setHovered(-1)}
          onClick={event => onChoose(files[rowAt(event)]?.path)}
        />
        {files[marked] && (
          <div
            class="brush"
            style={{ top: `${marked * rowPx}px`, height: `${Math.max(rowPx, 2)}px`, width: '100%' }}
          />
        )}
        {files[hovered] && (
          <div
            class="tooltip"
            role="tooltip"
            style={{ top: `${(hovered + 1) * rowPx + 4}px`, left: `${LEFT_PX}px` }}
          >
            {files[hovered].path}
          </div>
        )}
      </div>
    </>
  )
}

function drawCells(
  canvas: HTMLCanvasElement,
  files: readonly FileDensity[],
  widthPx: number,
  heightPx: number,
): void {
  canvas.width = Math.round(widthPx * devicePixelRatio)
  canvas.height = Math.round(heightPx * devicePixelRatio)
  const context = canvas.getContext('2d')!
  const style = getComputedStyle(canvas)
  const [left, width] = [LEFT_PX * devicePixelRatio, (widthPx - LEFT_PX - RIGHT_PX) * devicePixelRatio]
  context.fillStyle = style.getPropertyValue('--ground')
  context.fillRect(left, 0, width, canvas.height)
  context.fillStyle = style.getPropertyValue('--shade-0')
  const most = files.reduce((greatest, { bins }) => Math.max(greatest, ...bins), 1)
  // Whole pixels keep neighbouring cells from leaving seams.
  const xOf = (bin: number): number => Math.round(left + (bin * width) / BIN_COUNT)
  const yOf = (row: number): number => Math.round((row * canvas.height) / files.length)
  for (const [row, { bins }] of files.entries()) {
    const height = yOf(row + 1) - yOf(row)
    for (const [bin, records] of bins.entries()) {
      if (records === 0) continue
      context.globalAlpha = 0.15 + (0.85 * Math.log1p(records)) / Math.log1p(most)
      context.fillRect(
        xOf(bin),
        yOf(row),
        xOf(bin + 1) - xOf(bin),
        height > 5 ? height - 1 : Math.max(height, 1),
      )
    }
  }
}
