import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { IndexInfo } from '../../shared/format/catalog.ts'
import type { Engine } from '../../shared/query/engine.ts'
import { Problem } from '../page/problem.tsx'
import { useTask } from '../page/use-task.ts'
import type { ConsoleApi } from './console-api.ts'
import { loadConsoleApi } from './load-script.ts'

interface Props {
  engine: Engine
  /** The index and arguments to make the example of. */
  info: IndexInfo
  args: readonly string[]
}

export function GraphqlConsole(props: Props): VNode {
  return (
    <Disclosure title="GraphQL console" class="graphql">
      <Loader {...props} />
    </Disclosure>
  )
}

/** Its content does no work until it is first opened, and is kept after that. */
function Disclosure(props: { title: string; class?: string; children: VNode }): VNode {
  const [wasOpened, setWasOpened] = useState(false)
  return (
    <details class={props.class} onToggle={() => setWasOpened(true)}>
      <summary>{props.title}</summary>
      {wasOpened && props.children}
    </details>
  )
}

function Loader(props: Props): VNode {
  const [attempt, setAttempt] = useState(0)
  const { value: api, error } = useTask(loadConsoleApi, [attempt])
  if (error) return <Problem message={error} retry={() => setAttempt(attempt + 1)} />
  return api ? <Editor api={api} {...props} /> : <p class="hint">Loading the console…</p>
}

function Editor({ api, engine, info, args }: Props & { api: ConsoleApi }): VNode {
  // The example follows the page until the user types.
  const [typed, setTyped] = useState<string>()
  const [sent, setSent] = useState<{ query: string }>()
  const [attempt, setAttempt] = useState(0)
  const example = useTask(
    signal => api.example(engine, info, args, signal),
    [engine, info, JSON.stringify(args), attempt],
  )
  const answer = useTask(async signal => sent && api.run(engine, sent.query, signal), [engine, sent])
  const query = typed ?? example.lastValue ?? ''
  const isRunning = sent !== undefined && answer.isRunning
  const run = (event: Event): void => {
    event.preventDefault()
    setSent({ query })
  }
  return (
    <div class="card panes">
      <form onSubmit={run}>
        <label class="field">
          <span>GraphQL query</span>
          <textarea
            rows={11}
            spellcheck={false}
            autocapitalize="off"
            value={query}
            onInput={event => setTyped(event.currentTarget.value)}
            onKeyDown={event => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && run(event)}
          />
        </label>
        <div class="row">
          <button class="primary" aria-keyshortcuts="Control+Enter Meta+Enter">
            Run
          </button>
          <button type="button" onClick={() => setTyped(undefined)}>
            Example
          </button>
          <span class="hint">Ctrl+Enter runs it</span>
        </div>
        {example.error && <Problem message={example.error} retry={() => setAttempt(attempt + 1)} />}
      </form>
      <div class="answer">
        <p role="status" class="hint">
          {isRunning
            ? 'Running…'
            : sent
              ? (answer.value?.summary ?? 'No answer')
              : 'The answer appears here.'}
        </p>
        {answer.error && (
          <pre class="error" role="alert" tabIndex={0}>
            {answer.error}
          </pre>
        )}
        {answer.value?.warnings.map(warning => (
          <p key={warning} class="warning">
            {warning}
          </p>
        ))}
        {answer.value && <Listing label="GraphQL answer" text={answer.value.text} />}
      </div>
      <Disclosure title="Schema">
        <SchemaView api={api} engine={engine} />
      </Disclosure>
    </div>
  )
}

function SchemaView({ api, engine }: { api: ConsoleApi; engine: Engine }): VNode {
  const [attempt, setAttempt] = useState(0)
  const { value, error } = useTask(signal => api.schema(engine, signal), [engine, attempt])
  if (error) return <Problem message={error} retry={() => setAttempt(attempt + 1)} />
  return value ? <Listing label="GraphQL schema" text={value} /> : <p class="hint">Sampling each index…</p>
}

function Listing({ label, text }: { label: string; text: string }): VNode {
  return (
    <pre class="listing" role="region" aria-label={label} tabIndex={0}>
      {text}
    </pre>
  )
}
