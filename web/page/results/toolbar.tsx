import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { IndexInfo } from '../../../shared/format/catalog.ts'
import type { PageState } from '../address.ts'
import { ExportMenu } from './export-menu.tsx'
import { FindBox } from './find-box.tsx'
import { Menu } from './menu.tsx'
import { toQueryOptions } from './request.ts'
import { asCode, asCommand } from './snippets.ts'
import type { Loading } from './use-rows.ts'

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
  const [snippet, setSnippet] = useState<{ text: string; isCopied: boolean }>()
  useEffect(() => setSnippet(undefined), [loading.rows])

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

  return (
    <>
      <div class="row toolbar">
        <FindBox find={state.find ?? ''} onFind={find => adjust({ find })} />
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
        <ExportMenu {...{ loading, columns, order }} titleWords={[info.name, ...state.args]} />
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
