import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Source } from '../../shared/sources/source.ts'
import { GraphqlConsole } from '../graphql/console.tsx'
import { formatAddress, type Navigate, parseAddress } from './address.ts'
import { Explorer } from './explorer.tsx'
import { StateLink } from './state-link.tsx'

interface Props {
  source: Source | undefined
  /** Lets the user open local files. */
  picker: VNode
  /** Shown in place of a root's indexes. */
  view: VNode | undefined
}

/** The whole page, with its state in the address. */
export function App({ source, picker, view }: Props): VNode {
  const [hash, setHash] = useState(location.hash)
  useEffect(() => {
    const follow = (): void => setHash(location.hash)
    addEventListener('hashchange', follow)
    return () => removeEventListener('hashchange', follow)
  }, [])
  const navigate: Navigate = (next, isAdjustment) => {
    const address = formatAddress(next)
    if (isAdjustment) history.replaceState(null, '', address)
    else location.hash = address
    setHash(location.hash)
  }
  const state = parseAddress(hash)
  const title = [state.args.join(' '), state.index, 'static-bioindex'].filter(Boolean).join(' · ')
  useEffect(() => {
    document.title = title
  }, [title])

  return (
    <div class="app page">
      <header class="masthead">
        <h1>
          <StateLink to={{ args: [] }} navigate={navigate}>
            static-bioindex
          </StateLink>
        </h1>
        {source && <span class="hint location">{source.location}</span>}
      </header>
      <main>
        {source && <Explorer source={source} state={state} navigate={navigate} Console={GraphqlConsole} />}
        {view}
        <details class={source || view ? 'local' : 'local alone'} open={!source && !view}>
          <summary>Open local files</summary>
          {picker}
        </details>
      </main>
    </div>
  )
}
