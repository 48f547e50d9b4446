import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Engine } from '../../shared/query/engine.ts'
import { formatAddress, type PageState, parseAddress } from './address.ts'
import { QueryForm } from './query-form.tsx'
import { Records } from './records.tsx'
import { useTask } from './use-task.ts'

export function App({ engine }: { engine: Engine }): VNode {
  const [hash, setHash] = useState(location.hash)
  useEffect(() => addEventListener('hashchange', () => setHash(location.hash)), [])
  const catalog = useTask(signal => engine.directory.catalog(signal), [engine])
  const { index, args } = parseAddress(hash)
  const go = (state: PageState): void => void (location.hash = formatAddress(state))
  return (
    <main>
      <h1>static-bioindex</h1>
      {catalog.error && <p role="alert">{catalog.error}</p>}
      {catalog.value && (
        <QueryForm
          key={hash}
          engine={engine}
          indexes={catalog.value.indexes}
          state={{ index, args }}
          onSubmit={go}
        />
      )}
      {index !== undefined && args.length > 0 && (
        <Records key={`records${hash}`} engine={engine} name={index} args={args} />
      )}
    </main>
  )
}
