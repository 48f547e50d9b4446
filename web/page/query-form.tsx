import type { VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import type { IndexInfo } from '../../shared/format/catalog.ts'
import type { Engine } from '../../shared/query/engine.ts'
import { WHOLE_GENOME } from '../../shared/query/resolve.ts'
import { collect } from '../../shared/query/results.ts'
import type { Navigate, PageState } from './address.ts'
import { CompletingInput } from './completing-input.tsx'

const COMPLETIONS = 20

interface Props {
  engine: Engine
  indexes: IndexInfo[]
  info: IndexInfo
  hasGenes: boolean
  state: PageState
  navigate: Navigate
}

export function QueryForm({ engine, indexes, info, hasGenes, state, navigate }: Props): VNode {
  const [args, setArgs] = useState(state.args)
  const [where, setWhere] = useState(state.where ?? '')
  useLayoutEffect(() => {
    setArgs(state.args)
    setWhere(state.where ?? '')
  }, [info, JSON.stringify(state.args), state.where])

  const templateField = /([^,=]*)=/.exec(info.schema.split(';')[0]!)?.[1]
  const labels = info.locus ? [...info.keys, templateField ?? 'region or gene'] : info.keys
  const values = labels.map((_, i) => args[i] ?? '')
  const isLocus = (i: number): boolean => i >= info.keys.length

  const complete = async (i: number, signal: AbortSignal): Promise<string[]> => {
    const options = { arity: info.arity, limit: COMPLETIONS, signal }
    if (!isLocus(i)) return collect(engine.match(info.name, values.slice(0, i + 1), options), keys => keys)
    const mayBeGene = hasGenes && !templateField && /^[a-z][^:\s]*$/i.test(values[i]!)
    return mayBeGene ? engine.matchGenes(values[i]!, options) : []
  }
  const submit = (event: Event): void => {
    event.preventDefault()
    const given = values.map((value, i) => (isLocus(i) ? value.trim() || WHOLE_GENOME : value))
    const { y, sort, hide } = state
    navigate({ index: info.name, args: given, where: where.trim(), y, sort, hide })
  }
  const choose = (chosen: IndexInfo): void =>
    navigate({ index: chosen.name, args: [], arity: String(chosen.arity) })
  const hasNamesake = (index: IndexInfo): boolean =>
    indexes.some(other => other !== index && other.name === index.name)

  return (
    <form class="card query" onSubmit={submit}>
      <label class="field">
        <span>index</span>
        <select
          value={indexes.indexOf(info)}
          onChange={event => choose(indexes[Number(event.currentTarget.value)]!)}
        >
          {indexes.map((index, i) => (
            <option key={i} value={i}>
              {hasNamesake(index) ? `${index.name} (${index.schema})` : index.name}
            </option>
          ))}
        </select>
      </label>
      {labels.map((label, i) => (
        <CompletingInput
          key={`${indexes.indexOf(info)}-${i}`}
          label={label}
          value={values[i]!}
          placeholder={isLocus(i) && !templateField ? 'whole genome' : `e.g. ${info.example[i] ?? ''}`}
          onChange={value => setArgs(values.with(i, value))}
          complete={signal => complete(i, signal)}
        />
      ))}
      <label class="field">
        <span>filter</span>
        <input
          type="text"
          value={where}
          placeholder={info.summary[0] ? `e.g. ${info.summary[0]}<5e-8` : 'e.g. field>0'}
          autocapitalize="off"
          spellcheck={false}
          onInput={event => setWhere(event.currentTarget.value)}
        />
      </label>
      <button class="primary">Query</button>
    </form>
  )
}
