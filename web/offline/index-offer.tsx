import type { VNode } from 'preact'
import { useEffect, useId, useRef, useState } from 'preact/hooks'
import { messageOf } from '../../shared/errors.ts'
import { formatBytes, listNames, plural } from '../../shared/wording.ts'
import { guessSchema } from '../../shared/schema/guess-schema.ts'
import type { LocalIndex, Progress, Sample } from './local-build.ts'
import type { LocalData } from './local-data.ts'
import { buildInWorker } from './worker-calls.ts'

export const LOCAL_INDEX_NAME = 'local'
const STAGE_LABELS = { unzip: 'Unzipping', scan: 'Reading records', merge: 'Writing the index' }

interface Props {
  data: LocalData
  sample: Sample
  onBuilt: (index: LocalIndex) => void
}

export function IndexOffer({ data, sample: { fields, table }, onBuilt }: Props): VNode {
  const id = useId()
  const [choice, setChoice] = useState(() => guessSchema(fields, table))
  const [progress, setProgress] = useState<Progress>()
  const [error, setError] = useState<string>()
  const running = useRef<AbortController | undefined>(undefined)
  const schemaInput = useRef<HTMLInputElement>(null)
  useEffect(() => {
    schemaInput.current?.focus()
    return () => running.current?.abort()
  }, [])

  const build = async (): Promise<void> => {
    const { signal } = (running.current = new AbortController())
    const summary = [...new Set(choice.summary.split(',').map(field => field.trim()))].filter(Boolean)
    const definition = {
      name: LOCAL_INDEX_NAME,
      prefix: data.prefix,
      schema: choice.schema.trim(),
      ...(summary.length > 0 && { summary }),
    }
    setError(undefined)
    setProgress({ stage: 'scan', share: 0 })
    try {
      onBuilt(await buildInWorker(data, definition, signal, setProgress))
    } catch (failure) {
      if (!signal.aborted) setError(messageOf(failure))
    }
    setProgress(undefined)
  }
  const input = (name: keyof typeof choice, label: string, hint: string): VNode => (
    <div class="field">
      <label for={id + name}>{label}</label>
      <input
        id={id + name}
        ref={name === 'schema' ? schemaInput : null}
        type="text"
        aria-describedby={`${id}${name}-hint`}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        readOnly={!!progress}
        value={choice[name]}
        onInput={event => setChoice({ ...choice, [name]: event.currentTarget.value })}
      />
      <span id={`${id}${name}-hint`} class="hint">
        {hint}
      </span>
    </div>
  )

  return (
    <form
      class="offline-offer"
      aria-label="Index these files"
      onSubmit={event => {
        event.preventDefault()
        if (!progress) void build()
      }}
    >
      <p>
        <strong>{data.prefix || 'What you chose'} has no index yet.</strong> The page can make one for its{' '}
        {plural(data.files.size, 'data file')} ({formatBytes(data.bytes)}).
      </p>
      <p class="hint">Fields: {listNames(fields, 100)}</p>
      <div class="offline-inputs">
        {input('schema', 'Schema', 'Keys, then a locus: trait,chr:pos or chr:start-end or varId|dbSNP')}
        {input(
          'summary',
          'Summary fields',
          'Numbers to plot and filter quickly, such as a p-value; optional',
        )}
      </div>
      <div class="offline-actions">
        {/* One button for both keeps the keyboard's focus in place. */}
        <button
          type={progress ? 'button' : 'submit'}
          class={progress ? undefined : 'primary'}
          onClick={event => {
            if (!progress) return
            event.preventDefault()
            running.current?.abort()
          }}
        >
          {progress ? 'Cancel indexing' : 'Build index'}
        </button>
        {progress && (
          <label class="offline-actions">
            <progress value={progress.share} />
            {STAGE_LABELS[progress.stage]}
          </label>
        )}
      </div>
      {error && (
        <p class="error" role="alert">
          {error}
        </p>
      )}
    </form>
  )
}
