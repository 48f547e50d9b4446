import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Head } from '../../../shared/format/head.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import { collect } from '../../../shared/query/results.ts'
import { plural, quote } from '../../../shared/wording.ts'
import type { Navigate, PageState } from '../address.ts'
import { Problem } from '../problem.tsx'
import { RecordTable } from '../results/record-table.tsx'
import { orderRows } from '../results/row-order.ts'
import { Rows } from '../results/rows.ts'
import { useTask } from '../use-task.ts'

/** Each record may be a request of its own. */
const FIRST_ROWS = 200

interface Props {
  engine: Engine
  name: string
  words: string
  state: PageState
  navigate: Navigate
}

/** The records of one index that have some words. */
export function TextResults({ engine, name, words, state, navigate }: Props): VNode {
  const [limit, setLimit] = useState(FIRST_ROWS)
  const [selected, setSelected] = useState<number>()
  const { sort = '' } = state
  const search = useTask(
    async signal => {
      const found = { rows: new Rows(), columns: [] as string[] }
      const onStart = ({ fields }: Head): void => void (found.columns = fields)
      // One more than is shown tells whether there are more.
      const batches = engine.search(name, [words], { limit: limit + 1, signal, onStart })
      for (const line of await collect(batches, batch => batch.lines)) found.rows.lines.push(line)
      setSelected(undefined)
      return { ...found, rowCount: Math.min(found.rows.lines.length, limit) }
    },
    [engine, name, words, limit],
  )
  const found = search.lastValue
  const order = useTask(
    async signal => (found && sort ? orderRows(found.rows, found.rowCount, sort, '', signal) : undefined),
    [found, sort],
  ).value
  if (search.error) return <Problem message={search.error} />

  const hasMore = found && found.rows.lines.length > found.rowCount
  return (
    <section class="card results" aria-label="Records">
      <div class="row">
        <p role="status">
          {found && !search.isRunning
            ? `${hasMore ? 'The first ' : ''}${plural(found.rowCount, 'record')} with ${quote(words)}`
            : 'Searching…'}
        </p>
        {hasMore && <button onClick={() => setLimit(found.rowCount * 5)}>Show more</button>}
      </div>
      {found && found.rowCount > 0 && (
        <RecordTable
          {...{ ...found, order, sort, selected }}
          onSelect={setSelected}
          onSort={next => navigate({ ...state, sort: next }, true)}
        />
      )}
    </section>
  )
}
