import type { VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import { UsageError } from '../../shared/errors.ts'
import { WEB_INFLATERS } from '../../shared/query/inflaters.ts'
import { locateOnWeb } from '../../shared/tabix/located-file.ts'
import { TabixReader } from '../../shared/tabix/tabix-reader.ts'
import { listNames, quote } from '../../shared/wording.ts'
import { CompletingInput } from '../page/completing-input.tsx'
import { Problem } from '../page/problem.tsx'
import { useTask } from '../page/use-task.ts'
import { formatTabixAddress, type TabixAddress } from './address.ts'
import type { PickedPair } from './picked-pair.ts'
import { RegionResults } from './region-results.tsx'

const COMPLETIONS = 20
const FIRST_VIEW_BASES = 100_000

interface Props {
  address: TabixAddress
  /** What was last picked from the disk, if anything. */
  pair: PickedPair | undefined
}

/** One tabix file: a box for the region, and its records. */
export function TabixView({ address, pair }: Props): VNode {
  const { url, indexUrl, picked } = address
  const [attempt, setAttempt] = useState(0)
  const opening = useTask(signal => openFile(address, pair, signal), [url, indexUrl, picked, pair, attempt])
  const reader = opening.value
  const region = address.region ?? (reader && firstView(reader)) ?? ''
  const [typed, setTyped] = useState(region)
  useLayoutEffect(() => setTyped(region), [region])

  if (opening.error)
    return <Problem message={opening.error} {...(url && { retry: () => setAttempt(attempt + 1) })} />
  if (!reader) {
    return (
      <p role="status" class="hint">
        Loading the index…
      </p>
    )
  }

  const { contigs } = reader.index
  const go = (text: string): void => {
    location.hash = formatTabixAddress({ ...address, region: text })
  }
  const submit = (event: Event): void => {
    event.preventDefault()
    go(typed.trim())
  }
  const complete = (): Promise<string[]> =>
    Promise.resolve(
      contigs.filter(name => name.toLowerCase().startsWith(typed.toLowerCase())).slice(0, COMPLETIONS),
    )
  return (
    <div class="explorer">
      <form class="card query" onSubmit={submit}>
        <p class="tabix-name">
          <strong>{reader.file.name}</strong>{' '}
          <span class="hint">
            {contigs.length > 0 ? `· contigs: ${listNames(contigs, 6)}` : '· no records'}
          </span>
        </p>
        <CompletingInput
          label="region"
          value={typed}
          placeholder={`e.g. ${contigs[0] ?? 'chr1'}:100-200`}
          onChange={setTyped}
          complete={complete}
        />
        <button class="primary">Query</button>
      </form>
      {region && <RegionResults reader={reader} text={region} go={go} />}
    </div>
  )
}

async function openFile(
  { url, indexUrl, picked }: TabixAddress,
  pair: PickedPair | undefined,
  signal: AbortSignal,
): Promise<TabixReader> {
  const [file, index] = url ? [url, indexUrl] : pair?.file.name === picked ? [pair?.file, pair?.index] : []
  if (!file)
    throw new UsageError(`${quote(picked!)} is on your disk. Drop it on this page again, with its index.`)
  return TabixReader.open(
    locateOnWeb(file, {}),
    index ? locateOnWeb(index, {}) : undefined,
    WEB_INFLATERS,
    signal,
  )
}

/** Shows something at once, at the cost of a few blocks. */
function firstView({ firstLocus }: TabixReader): string | undefined {
  return firstLocus && `${firstLocus.contig}:${Math.max(firstLocus.start - 1, 0)}+${FIRST_VIEW_BASES}`
}
