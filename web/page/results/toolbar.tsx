import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { IndexInfo } from '../../../shared/format/catalog.ts'
import type { OutputFormat } from '../../../shared/records/table-export.ts'
import { plural } from '../../../shared/wording.ts'
import type { PageState } from '../address.ts'
import { downloadRecords } from './download.ts'
import { Menu } from './menu.tsx'
import { toQueryOptions } from './request.ts'
import { asCode, asCommand } from './snippets.ts'
import type { Loading } from './use-rows.ts'

const FORMAT_NAMES: [OutputFormat, string][] = [
  ['tsv', 'TSV'],
  ['csv', 'CSV'],
  ['jsonl', 'JSON lines'],
]

interface Props {
  root: string
  info: IndexInfo
  state: PageState
  adjust: (change: Partial<PageState>) => void
  loading: Loading
  /** Those that are shown. */
  columns: string[]
  order: readonly number[] | undefined
}

export function Toolbar({ root, info, state, adjust, loading, columns, order }: Props): VNode {
  const { rows, loadedRows, phase } = loading
  const [snippet, setSnippet] = useState<{ text: string; isCopied: boolean }>()
  useEffect(() => setSnippet(undefined), [rows])

  const query = { root, name: info.name, choices: loading.choices!, options: toQueryOptions(state) }
  const copy = async (text: string): Promise<void> => {
    // A page on plain http has no clipboard, and the text is shown either way.
    const isCopied = await (navigator.clipboard as Clipboard | undefined)?.writeText(text).then(
      () => true,
      () => false,
    )
    setSnippet({ text, isCopied: isCopied ?? false })
  }
  const toggle = (column: string): void => {
    const isHidden = (name: string): boolean => columns.includes(name) === (name === column)
    adjust({ hide: loading.columns.filter(isHidden).join(',') })
  }
  const save = (format: OutputFormat): Promise<void> => {
    const lines = order ? order.map(row => rows.lines[row]!) : rows.lines.slice(0, loadedRows)
    const title = [...(phase === 'done' ? [] : ['partial']), info.name, ...state.args].join('_')
    return downloadRecords(title, format, columns, lines)
  }

  return (
    <>
      <div class="row toolbar">
        <input
          type="search"
          aria-label="Find in these rows"
          placeholder="Find in rows"
          value={state.find ?? ''}
          onInput={event => adjust({ find: event.currentTarget.value })}
        />
        <Menu label="Columns">
          {loading.columns.map(column => (
            <label key={column}>
              <input
                type="checkbox"
                checked={columns.includes(column)}
                disabled={columns.length === 1 && columns[0] === column}
                onChange={() => toggle(column)}
              />
              {column || '(no name)'}
            </label>
          ))}
        </Menu>
        <Menu label="Export">
          <p class="hint">
            {plural(order?.length ?? loadedRows, 'row')}, as shown
            {phase === 'done' ? '' : '; not all have loaded'}
          </p>
          {FORMAT_NAMES.map(([format, name]) => (
            <button key={format} onClick={() => void save(format)}>
              {name}
            </button>
          ))}
        </Menu>
        <button onClick={() => void copy(asCommand(query))}>Copy as command</button>
        <button onClick={() => void copy(asCode(query))}>Copy as code</button>
      </div>
      <div aria-live="polite">
        {snippet && (
          <div class="snippet">
            <p class="hint">{snippet.isCopied ? 'Copied to the clipboard:' : 'Select this and copy it:'}</p>
            <pre>{snippet.text}</pre>
          </div>
        )}
      </div>
    </>
  )
}
