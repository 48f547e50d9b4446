import type { VNode } from 'preact'
import type { IndexInfo } from '../../shared/format/catalog.ts'
import { formatBytes, formatCount } from '../../shared/wording.ts'
import type { Navigate } from './address.ts'
import { StateLink } from './state-link.tsx'

export function IndexList({ indexes, navigate }: { indexes: IndexInfo[]; navigate: Navigate }): VNode {
  if (indexes.length === 0)
    return <p class="card">This root has no index yet. Make one with build-static-index.</p>
  return (
    <ul class="indexes" aria-label="Indexes">
      {indexes.map(info => (
        <IndexCard key={`${info.name}/${info.arity}`} info={info} navigate={navigate} />
      ))}
    </ul>
  )
}

function IndexCard({ info, navigate }: { info: IndexInfo; navigate: Navigate }): VNode {
  const { name: index, example } = info
  const builtAt = new Date(info.builtAt).toLocaleString(undefined, {
    dateStyle: 'medium',
    timeStyle: 'short',
  })
  return (
    <li class="card">
      <h2>
        <StateLink to={{ index, args: [], arity: String(info.arity) }} navigate={navigate}>
          {index}
        </StateLink>
      </h2>
      <dl>
        <dt>Schema</dt>
        <dd>
          <code>{info.schema}</code>
        </dd>
        <dt>Records</dt>
        <dd>{formatCount(info.records)}</dd>
        <dt>Size</dt>
        <dd>
          {formatBytes(info.dataBytes)} of data, {formatBytes(info.indexBytes)} of index
        </dd>
        <dt>Built</dt>
        <dd>
          <time dateTime={info.builtAt}>{builtAt}</time>
        </dd>
        {example.length > 0 && (
          <>
            <dt>Example</dt>
            <dd class="row">
              <StateLink to={{ index, args: example }} navigate={navigate}>
                {example.join(', ')}
              </StateLink>
              {info.locus && (
                <StateLink to={{ index, args: example.with(-1, '*') }} navigate={navigate}>
                  whole genome
                </StateLink>
              )}
            </dd>
          </>
        )}
      </dl>
    </li>
  )
}
