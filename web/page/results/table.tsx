import type { VNode } from 'preact'
import { useId, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { Rows } from './rows.ts'

/** As in results.css. */
const ROW_PX = 30
const SCROLL_BAR_PX = 17
const VISIBLE_ROWS = 16
/** Browsers cap an element's height, so past this a pixel of scrolling stands for more. */
const MAX_SCROLL_PX = 8_000_000
const MEASURED_ROWS = 200
const MAX_COLUMN_CHARS = 36
const MAX_CELL_CHARS = 300

interface Props {
  rows: Rows
  rowCount: number
  /** The rows to show, if not all in their own order. */
  order: readonly number[] | undefined
  columns: readonly string[]
  sort: string
  selected: number | undefined
  onSelect: (row: number | undefined) => void
  onSort: (sort: string | undefined) => void
}

/** Draws only the rows in view: the table stays put, and its scroller picks which rows it holds. */
export function Table({ rows, rowCount, order, columns, sort, selected, onSelect, onSort }: Props): VNode {
  const id = useId()
  const scroller = useRef<HTMLDivElement>(null)
  const [scrollPx, setScrollPx] = useState(0)
  const total = order?.length ?? rowCount
  const visible = Math.min(total, VISIBLE_ROWS)
  const rangePx = Math.min((total - visible) * ROW_PX, MAX_SCROLL_PX)
  const pxPerRow = rangePx / (total - visible) || ROW_PX
  const first = Math.max(Math.min(Math.round(scrollPx / pxPerRow), total - visible), 0)
  const rowAt = (place: number): number => order?.[place] ?? place
  const selectedPlace = useMemo(
    () => (selected === undefined ? -1 : (order?.indexOf(selected) ?? selected)),
    [order, selected],
  )
  const shapes = useMemo(
    () => measureColumns(rows, rowCount, columns),
    [rows, Math.floor(Math.log2(rowCount)), columns.join()],
  )

  const scrollToPlace = (place: number): void => {
    scroller.current!.scrollTop = place * pxPerRow
    setScrollPx(place * pxPerRow)
  }
  useLayoutEffect(() => scrollToPlace(0), [rows, sort])
  useLayoutEffect(() => {
    if (selectedPlace < 0 || (selectedPlace >= first && selectedPlace < first + visible)) return
    scrollToPlace(selectedPlace < first ? selectedPlace : selectedPlace - visible + 1)
  }, [selectedPlace])

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') return onSelect(undefined)
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: visible,
      PageUp: -visible,
      Home: -total,
      End: total,
    }
    const step = steps[event.key]
    if (step === undefined || total === 0) return
    event.preventDefault()
    onSelect(rowAt(Math.max(Math.min((selectedPlace < 0 ? first - 1 : selectedPlace) + step, total - 1), 0)))
  }
  const nextSort = (column: string): string | undefined =>
    sort === column ? `-${column}` : sort === `-${column}` ? undefined : column
  const isSelectedShown = selectedPlace >= first && selectedPlace < first + visible

  return (
    <div
      class="scroller"
      ref={scroller}
      style={{ '--rows': visible + 1 }}
      onScroll={event => setScrollPx(event.currentTarget.scrollTop)}
    >
      <div
        style={{
          height: `${(rangePx && rangePx + SCROLL_BAR_PX) + (visible + 1) * ROW_PX}px`,
          width: `max(100%, ${shapes.reduce((sum, { chars }) => sum + chars, 0)}ch)`,
        }}
      >
        <table
          role="grid"
          tabIndex={0}
          aria-label="Records; the arrow keys choose one"
          aria-rowcount={total + 1}
          aria-activedescendant={isSelectedShown ? `${id}-${selectedPlace}` : undefined}
          onKeyDown={onKeyDown}
        >
          <thead>
            <tr aria-rowindex={1}>
              {columns.map((column, i) => (
                <th
                  key={column}
                  class={shapes[i]!.isNumeric ? 'number' : undefined}
                  style={{ width: `${shapes[i]!.chars}ch` }}
                  aria-sort={sort === column ? 'ascending' : sort === `-${column}` ? 'descending' : undefined}
                >
                  <button onClick={() => onSort(nextSort(column))}>{column || '(no name)'}</button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {Array.from({ length: visible }, (_, i) => {
              const row = rowAt(first + i)
              const cells = rows.cells(row)
              return (
                <tr
                  key={i}
                  id={`${id}-${first + i}`}
                  aria-rowindex={first + i + 2}
                  aria-selected={row === selected}
                  onClick={() => onSelect(row)}
                >
                  {columns.map((column, c) => (
                    <td key={column} class={shapes[c]!.isNumeric ? 'number' : undefined}>
                      {cells.get(column)?.slice(0, MAX_CELL_CHARS)}
                    </td>
                  ))}
                </tr>
              )
            })}
          </tbody>
        </table>
      </div>
    </div>
  )
}

/** Widths come from a sample, so that columns keep still while the rows scroll. */
function measureColumns(
  rows: Rows,
  rowCount: number,
  columns: readonly string[],
): { chars: number; isNumeric: boolean }[] {
  const count = Math.min(rowCount, MEASURED_ROWS)
  const sample = Array.from({ length: count }, (_, i) =>
    rows.cells(Math.floor((i * (rowCount - 1)) / Math.max(count - 1, 1))),
  )
  return columns.map(column => {
    const cells = sample.map(row => row.get(column) ?? '').filter(Boolean)
    // A few long cells, such as indels, are cut short rather than allowed to widen their column.
    const lengths = cells.map(cell => cell.length).sort((a, b) => a - b)
    const isNumeric = cells.length > 0 && cells.every(cell => !Number.isNaN(Number(cell)))
    const longest = Math.max(column.length + 1, lengths[Math.floor((lengths.length - 1) * 0.9)] ?? 0)
    return {
      chars: Math.min(longest, MAX_COLUMN_CHARS) + 4,
      isNumeric,
    }
  })
}
