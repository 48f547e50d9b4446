import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { IndexInfo } from '../../shared/format/catalog.ts'
import type { Engine } from '../../shared/query/engine.ts'
import { collect } from '../../shared/query/results.ts'
import type { PageState } from './address.ts'
import { CompletingInput } from './completing-input.tsx'

const COMPLETIONS = 20

interface Props {
  engine: Engine
  indexes: IndexInfo[]
  state: PageState
  onSubmit: (state: PageState) => void
}

export function QueryForm({ engine, indexes, state, onSubmit }: Props): VNode {
  const namesakes = indexes.filter(({ name }) => name === state.index)
  const [info, setInfo] = useState(
    namesakes.find(({ arity }) => arity === state.args.length) ?? namesakes[0] ?? indexes[0],
  )
  const [args, setArgs] = useState(state.args)
  if (!info) return <p>This root has no index yet. Run build-static-index.</p>
  const labels = info.locus ? [...info.keys, 'region or gene'] : info.keys
  const values = labels.map((_, i) => args[i] ?? '')

  const complete = async (i: number, signal: AbortSignal): Promise<string[]> => {
    if (i >= info.keys.length) return []
    const options = { arity: info.arity, limit: COMPLETIONS, signal }
    return collect(engine.match(info.name, values.slice(0, i + 1), options), keys => keys)
  }
  return (
    <form
      onSubmit={event => {
        event.preventDefault()
        onSubmit({ index: info.name, args: values })
      }}
    >
      <label>
        Index
        <select
          value={indexes.indexOf(info)}
          onChange={event => {
            setInfo(indexes[Number(event.currentTarget.value)])
            setArgs([])
          }}
        >
          {indexes.map(({ name, schema }, i) => (
            <option key={i} value={i}>
              {name} ({schema})
            </option>
          ))}
        </select>
      </label>
      {labels.map((label, i) => (
        <CompletingInput
          key={`${indexes.indexOf(info)}-${i}`}
          label={label}
          value={values[i]!}
          placeholder={info.example[i]!}
          onChange={value => setArgs(values.with(i, value))}
          complete={signal => complete(i, signal)}
        />
      ))}
      <button>Query</button>
    </form>
  )
}
