import { useState } from 'preact/hooks'
import { useTask } from '../use-task.ts'
import { orderRows } from './row-order.ts'
import type { Rows } from './rows.ts'
import type { RowStream } from './use-row-stream.ts'

interface RowView {
  /** The rows to show, if not all in their own order. */
  order: readonly number[] | undefined
  isOrdering: boolean
  selected: number | undefined
  onSelect: (row: number | undefined) => void
}

/** The order of a stream's rows, and the one that is selected. Neither outlives those rows. */
export function useRowView({ rows, rowCount, phase }: RowStream, sort: string, find: string): RowView {
  const [selection, setSelection] = useState<{ rows: Rows; row: number | undefined }>()
  // While rows stream in they are sorted again each time their number doubles.
  const growth = phase === 'reading' ? Math.floor(Math.log2(rowCount)) : phase
  const { lastValue, isRunning } = useTask(
    async signal =>
      sort || find ? { rows, order: await orderRows(rows, rowCount, sort, find, signal) } : undefined,
    [rows, growth, sort, find],
  )
  return {
    order: (sort || find) && lastValue?.rows === rows ? lastValue.order : undefined,
    isOrdering: isRunning,
    selected: selection?.rows === rows ? selection.row : undefined,
    onSelect: row => setSelection({ rows, row }),
  }
}
