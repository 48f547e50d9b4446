import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { IndexInfo } from '../../../shared/format/catalog.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import type { Navigate, PageState } from '../address.ts'
import { PlotPanel } from '../plot/plot-panel.tsx'
import { Problem } from '../problem.tsx'
import { useTask } from '../use-task.ts'
import { RecordPanel } from './record-panel.tsx'
import { toQueryOptions } from './request.ts'
import { orderRows } from './row-order.ts'
import type { Rows } from './rows.ts'
import { Summary } from './summary.tsx'
import { Table } from './table.tsx'
import { Toolbar } from './toolbar.tsx'
import { useRows } from './use-rows.ts'

interface Props {
  engine: Engine
  info: IndexInfo
  hasGenes: boolean
  state: PageState
  navigate: Navigate
}

export function Results({ engine, info, hasGenes, state, navigate }: Props): VNode {
  const query = JSON.stringify([info.name, state.args, toQueryOptions(state)])
  const [retried, setRetried] = useState({ query, attempt: 0 })
  const attempt = retried.query === query ? retried.attempt : 0
  const restart = (): void => setRetried({ query, attempt: attempt + 1 })
  const loading = useRows(engine, info, state, attempt)
  const { rows, loadedRows, phase, error } = loading

  const [selection, setSelection] = useState<{ rows: Rows; row: number }>()
  const selected = selection?.rows === rows ? selection.row : undefined
  const select = (row: number | undefined): void =>
    setSelection(row === undefined ? undefined : { rows, row })

  // While rows stream in they are sorted again each time their number doubles.
  const { sort = '', find = '' } = state
  const growth = phase === 'reading' ? Math.floor(Math.log2(loadedRows)) : phase
  const ordering = useTask(
    async signal =>
      sort || find ? { rows, order: await orderRows(rows, loadedRows, sort, find, signal) } : undefined,
    [rows, growth, sort, find],
  )
  const order = (sort || find) && ordering.lastValue?.rows === rows ? ordering.lastValue.order : undefined
  const hidden = state.hide?.split(',') ?? []
  const columns = loading.columns.filter(column => !hidden.includes(column))
  const adjust = (change: Partial<PageState>): void => navigate({ ...state, ...change }, true)

  return (
    <>
      {error && <Problem message={error.message} {...(error.mayPass && { retry: restart })} />}
      {info.locus && !error && (
        <PlotPanel {...{ engine, info, hasGenes, state, navigate, loading, selected }} onSelect={select} />
      )}
      {(!error || loadedRows > 0) && (
        <section class="card results" aria-label="Records">
          <Summary {...{ engine, info, state, navigate, loading, restart }} shownRows={order?.length} />
          {loadedRows > 0 && (
            <>
              <Toolbar {...{ info, state, adjust, loading, columns, order }} root={engine.location} />
              <div class="rows" aria-busy={ordering.isRunning}>
                <Table
                  {...{ rows, order, columns, sort, selected }}
                  rowCount={loadedRows}
                  onSelect={select}
                  onSort={next => adjust({ sort: next })}
                />
                {selected !== undefined && (
                  <RecordPanel cells={rows.cells(selected)} onClose={() => select(undefined)} />
                )}
              </div>
            </>
          )}
        </section>
      )}
    </>
  )
}
