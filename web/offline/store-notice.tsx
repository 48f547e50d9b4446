import type { VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import { formatBytes } from '../../shared/wording.ts'
import { MAX_STORE_BYTES } from './block-store.ts'
import type { StoringSource } from './storing-source.ts'

/** Stays until a later query reaches the host, since one answer may have come from both places. */
export function OfflineNotice({ source }: { source: StoringSource }): VNode {
  const [isShown, setShown] = useState(false)
  useLayoutEffect(() => {
    let storedAtHash: string | undefined
    source.onRead = isStored => {
      if (isStored) storedAtHash = location.hash
      setShown(storedAtHash === location.hash)
    }
  }, [source])
  return (
    <div aria-live="polite">
      {isShown && (
        <p class="offline-notice">
          <strong>Offline.</strong> These answers come from the copy on this device, and may be out of date.
        </p>
      )}
    </div>
  )
}

export function StoreControls({ source }: { source: StoringSource }): VNode {
  const [outcome, setOutcome] = useState('')
  const clear = async (): Promise<void> =>
    setOutcome(
      (await source.clear())
        ? 'Cleared. Nothing more is kept until you reload.'
        : 'This browser gives the page no storage.',
    )
  return (
    <footer class="offline-footer hint">
      <span>What you read is kept on this device for use offline, up to {formatBytes(MAX_STORE_BYTES)}.</span>
      <button type="button" onClick={() => void clear()}>
        Clear stored data
      </button>
      <span aria-live="polite">{outcome}</span>
    </footer>
  )
}
