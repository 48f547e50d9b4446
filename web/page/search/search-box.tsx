import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useState } from 'preact/hooks'
import type { Catalog, IndexInfo } from '../../../shared/format/catalog.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import { plural } from '../../../shared/wording.ts'
import type { Navigate, PageState } from '../address.ts'
import { Problem } from '../problem.tsx'
import { StateLink } from '../state-link.tsx'
import { useTask } from '../use-task.ts'
import { findHits } from './hits.ts'

/** Each search asks every index, so it waits for a pause in typing. */
const PAUSE_MS = 200

interface Props {
  engine: Engine
  catalog: Catalog
  info: IndexInfo | undefined
  state: PageState
  navigate: Navigate
}

/** One box over the IDs, genes and text of all the indexes. Hits are links, and the arrow keys move among them. */
export function SearchBox({ engine, catalog, info, state, navigate }: Props): VNode {
  const { search = '' } = state
  const [typed, setTyped] = useState(search)
  useLayoutEffect(() => setTyped(search), [search])
  const run = (text: string): void => navigate({ ...state, search: text }, true)
  useEffect(() => {
    const timer = typed === search ? undefined : setTimeout(run, PAUSE_MS, typed)
    return () => clearTimeout(timer)
  }, [typed, state])

  const text = search.trim()
  const task = useTask(
    async signal => (text ? findHits(engine, catalog, { info, args: state.args }, text, signal) : []),
    [engine, catalog, text, info, JSON.stringify(state.args)],
  )
  const groups = (text && task.lastValue) || []
  const hits = groups.flatMap(group => group.hits)

  const submit = (event: Event): void => {
    event.preventDefault()
    if (typed === search && !task.isRunning && hits[0]) navigate(hits[0].to)
    else run(typed)
  }
  const onKeyDown = (event: KeyboardEvent): void => {
    const stops = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>('input, a')]
    const step = Number(event.key === 'ArrowDown') - Number(event.key === 'ArrowUp')
    if (event.isComposing) return
    if (step) {
      event.preventDefault()
      stops.at((stops.indexOf(event.target as HTMLElement) + step) % stops.length)!.focus()
    } else if (event.key === 'Escape') {
      setTyped('')
      run('')
      stops[0]!.focus()
    }
  }

  return (
    <form class="card search" role="search" onSubmit={submit} onKeyDown={onKeyDown}>
      <input
        type="text"
        aria-label="Search"
        placeholder="Search IDs, genes and text"
        enterKeyHint="search"
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={typed}
        onInput={event => setTyped(event.currentTarget.value)}
      />
      <p class="hint" aria-live="polite">
        {text &&
          (task.isRunning ? 'Searching…' : hits.length > 0 ? plural(hits.length, 'link') : 'Nothing found')}
      </p>
      {text && task.error && <Problem message={task.error} />}
      {groups.length > 0 && (
        <div class="hits">
          {groups.map(({ title, hits: own, error }) => (
            <section key={title}>
              <h2 class="hint">{title}</h2>
              {error && <Problem message={error} />}
              {own.map(({ label, to }, i) => (
                <StateLink key={i} to={to} navigate={navigate}>
                  {label}
                </StateLink>
              ))}
            </section>
          ))}
        </div>
      )}
    </form>
  )
}
