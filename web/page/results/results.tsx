import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { IndexInfo } from '../../../shared/format/catalog.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import type { Navigate, PageState } from '../address.ts'
import { PlotPanel } from '../plot/plot-panel.tsx'
import { Problem } from '../problem.tsx'
import { RecordTable } from './record-table.tsx'
import { toQueryOptions } from './request.ts'
import { Summary } from './summary.tsx'
import { Toolbar } from './toolbar.tsx'
import { useRowView } from './use-row-view.ts'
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
  const { rows, rowCount, error } = loading
  const { sort = '', find = '' } = state
  const view = useRowView(loading, sort, find)
  const { order, selected, onSelect } = view
  const hidden = state.hide?.split(',') ?? []
  const columns = loading.columns.filter(column => !hidden.includes(column))
  const adjust = (change: Partial<PageState>): void => navigate({ ...state, ...change }, true)

  return (
    <>
      {error && <Problem message={error.message} {...(error.mayPass && { retry: restart })} />}
      {info.locus && !error && (
        <PlotPanel {...{ engine, info, hasGenes, state, navigate, loading, selected, onSelect }} />
      )}
      {(!error || rowCount > 0) && (
        <section class="card results" aria-label="Records">
          <Summary {...{ engine, info, state, navigate, loading, restart }} shownRows={order?.length} />
          {rowCount > 0 && (
            <>
              <Toolbar {...{ info, state, adjust, loading, columns, order }} root={engine.location} />
              <RecordTable
                {...{ ...view, rows, rowCount, columns, sort }}
                onSort={next => adjust({ sort: next })}
              />
            </>
          )}
        </section>
      )}
    </>
  )
}
