import type { VNode } from 'preact'
import type { IndexInfo } from '../../../shared/format/catalog.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import { formatBytes, formatCount, plural } from '../../../shared/wording.ts'
import type { Navigate, PageState } from '../address.ts'
import { significanceFilter } from '../plot/score.ts'
import { useTask } from '../use-task.ts'
import { MAX_ROWS } from './use-row-stream.ts'
import type { Loading } from './use-rows.ts'

const TOP_COUNT = 100

interface Props {
  engine: Engine
  info: IndexInfo
  state: PageState
  navigate: Navigate
  loading: Loading & { cancel: () => void }
  restart: () => void
  /** How many rows the search within them leaves. */
  shownRows: number | undefined
}

/** The count, the progress, and what the user can do next. */
export function Summary({ engine, info, state, navigate, loading, restart, shownRows }: Props): VNode {
  const { phase, progress, score, choices, rowCount } = loading
  const isBusy = phase === 'starting' || phase === 'reading'
  // The plot reads the same pages, so this count costs no request.
  const held = useTask(
    async signal => {
      const bins =
        phase === 'held' ? await engine.overview(info.name, choices!, { signal, bins: 1 }) : undefined
      return bins?.reduce((sum, bin) => sum + bin.records, 0)
    },
    [engine, choices, phase],
  )
  const count = loading.count ?? held.value
  const isGenome = loading.regions?.length === 0 && info.locus
  const filter = score && significanceFilter(score)
  const go = (change: Partial<PageState>): void =>
    navigate({ ...state, where: undefined, top: undefined, by: undefined, sort: undefined, ...change })
  const listed = choices?.find(choice => typeof choice !== 'string')

  return (
    <div class="summary">
      <div class="row">
        <p role="status">
          <strong>
            {count === undefined
              ? isBusy || phase === 'held'
                ? 'Loading…'
                : `${plural(rowCount, 'record')} so far`
              : plural(count, 'record')}
          </strong>
          {describe(loading, state, count, shownRows).map(note => ` · ${note}`)}
          {listed && ` · for ${plural(listed.length, 'value')}`}
        </p>
        {isBusy && (
          <>
            <progress
              aria-label="Data read"
              {...(progress && { value: progress.bytesRead, max: progress.bytesTotal || 1 })}
            />
            {progress && (
              <span class="hint">
                {formatBytes(progress.bytesRead)} of {formatBytes(progress.bytesTotal)}
              </span>
            )}
            <button onClick={loading.cancel}>Cancel</button>
          </>
        )}
        {phase === 'cancelled' && <button onClick={restart}>Load again</button>}
        {isGenome && count !== 0 && score && !state.top && (
          <button
            class={phase === 'held' ? 'primary' : undefined}
            onClick={() => go({ top: String(TOP_COUNT), by: (score.kind === 'p' ? '' : '-') + score.field })}
          >
            Top {TOP_COUNT}
          </button>
        )}
        {isGenome && count !== 0 && filter && state.where !== filter && (
          <button onClick={() => go({ where: filter })}>Only {filter}</button>
        )}
        {phase === 'held' && count !== 0 && <button onClick={restart}>Load all records</button>}
      </div>
      {phase === 'held' && count !== 0 && (
        <p class="hint">
          No record has been read yet. Click a peak to see its region, or choose one of these lists.
        </p>
      )}
      {count === 0 && <p class="hint">{emptyAdvice(info, state)}</p>}
    </div>
  )
}

function describe(
  { phase, rowCount }: Loading,
  { top, by, find, file }: PageState,
  count: number | undefined,
  shownRows: number | undefined,
): string[] {
  const notes = file ? [`in ${file}`] : []
  if (top && by)
    notes.push(`those with the ${by.startsWith('-') ? 'greatest' : 'least'} ${by.replace(/^-/, '')}`)
  if (phase === 'reading' && count !== undefined) notes.push(`${formatCount(rowCount)} loaded`)
  if (phase === 'cancelled') notes.push(`cancelled with ${formatCount(rowCount)} loaded`)
  if (phase === 'failed') notes.push('incomplete')
  if (phase === 'full')
    notes.push(`the table stops at about ${formatCount(MAX_ROWS)}; narrow the query, or copy it as a command`)
  if (find && shownRows !== undefined) notes.push(`${formatCount(shownRows)} shown`)
  return notes
}

function emptyAdvice({ keys, locus }: IndexInfo, { where }: PageState): string {
  const advice = [
    ...(keys.length > 0 ? ['choose keys from the completions'] : []),
    ...(locus ? ['widen the region'] : []),
    ...(where ? ['loosen the filter'] : []),
  ]
  return `Nothing matches. Try to ${advice.join(', or ')}.`
}
