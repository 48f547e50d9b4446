import type { ComponentType, VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import type { IndexInfo } from '../../shared/format/catalog.ts'
import { Engine } from '../../shared/query/engine.ts'
import type { Source } from '../../shared/sources/source.ts'
import { quote } from '../../shared/wording.ts'
import type { Navigate, PageState } from './address.ts'
import { IndexList } from './index-list.tsx'
import { Problem } from './problem.tsx'
import { QueryForm } from './query-form.tsx'
import { Results } from './results/results.tsx'
import { SearchBox } from './search/search-box.tsx'
import { TextResults } from './search/text-results.tsx'
import { CountingSource, Traffic } from './traffic.tsx'
import { useTask } from './use-task.ts'

interface Props {
  source: Source
  state: PageState
  navigate: Navigate
  /** Only the page has one, since it loads a script from beside itself. */
  Console?: ComponentType<{ engine: Engine; info: IndexInfo; args: readonly string[] }>
}

/** Everything that the page and the custom element have in common. */
export function Explorer({ source, state, navigate, Console }: Props): VNode {
  const counted = useMemo(() => new CountingSource(source), [source])
  const engine = useMemo(() => new Engine(counted), [counted])
  const [attempt, setAttempt] = useState(0)
  const retry = (): void => setAttempt(attempt + 1)
  const catalog = useTask(signal => engine.directory.catalog(signal), [engine, attempt])
  useEffect(() => {
    // Fetching the head beside the catalog saves a link's first answer a round trip.
    if (state.index && state.args.length > 0)
      engine.directory.index(state.index, state.args.length, undefined).catch(() => {})
  }, [engine])

  const indexes = catalog.value?.indexes ?? []
  const info = findIndex(indexes, state)
  const fitted = info && { ...state, args: fitArguments(state.args, info) }
  return (
    <div class="explorer">
      {catalog.isRunning && (
        <p role="status" class="hint">
          Loading the list of indexes…
        </p>
      )}
      {catalog.error && <Problem message={catalog.error} retry={retry} />}
      {catalog.value && indexes.length > 0 && (
        <SearchBox {...{ engine, info, state, navigate }} catalog={catalog.value} />
      )}
      {catalog.value && !info && state.index !== undefined && (
        <Problem message={`There is no index named ${quote(state.index)} here. Choose one of those below.`} />
      )}
      {catalog.value && !info && <IndexList indexes={indexes} navigate={navigate} />}
      {info && fitted && (
        <>
          <QueryForm
            engine={engine}
            indexes={indexes}
            info={info}
            hasGenes={catalog.value!.genes}
            state={fitted}
            navigate={navigate}
          />
          {fitted.args.length === info.arity ? (
            <Results
              engine={engine}
              info={info}
              hasGenes={catalog.value!.genes}
              state={fitted}
              navigate={navigate}
            />
          ) : state.words ? (
            <TextResults
              key={`${info.name}/${state.words}`}
              name={info.name}
              words={state.words}
              {...{ engine, state, navigate }}
            />
          ) : (
            <IndexList indexes={[info]} navigate={navigate} />
          )}
        </>
      )}
      {Console && indexes[0] && (
        <Console engine={engine} info={info ?? indexes[0]} args={fitted?.args ?? []} />
      )}
      <Traffic source={counted} />
    </div>
  )
}

function findIndex(indexes: readonly IndexInfo[], { index, args, arity }: PageState): IndexInfo | undefined {
  const namesakes = indexes.filter(({ name }) => name === index)
  // A search may fill in only the first arguments, and then names the arity.
  const wanted = Math.max(args.length, Number(arity) || 0)
  return (
    namesakes.find(info => info.arity === wanted) ??
    namesakes.findLast(info => info.arity < wanted) ??
    namesakes[0]
  )
}

/** An address typed by hand may have bare commas in its last argument, as in 8:1,000-2,000. */
function fitArguments(args: string[], { arity }: IndexInfo): string[] {
  return args.length > arity ? [...args.slice(0, arity - 1), args.slice(arity - 1).join(',')] : args
}
