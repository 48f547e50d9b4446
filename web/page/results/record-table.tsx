import type { ComponentProps, VNode } from 'preact'
import { RecordPanel } from './record-panel.tsx'
import { Table } from './table.tsx'

type Props = ComponentProps<typeof Table> & { isOrdering?: boolean }

/** The table, with the selected record beside it. */
export function RecordTable({ isOrdering, ...table }: Props): VNode {
  const { rows, selected, onSelect } = table
  return (
    <div class="rows" aria-busy={isOrdering}>
      <Table {...table} />
      {selected !== undefined && (
        <RecordPanel cells={rows.cells(selected)} onClose={() => onSelect(undefined)} />
      )}
    </div>
  )
}
