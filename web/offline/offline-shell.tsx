import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Source } from '../../shared/sources/source.ts'
import { LocalPicker, type LocalRoot } from './local-picker.tsx'
import { OfflineNotice, StoreControls } from './store-notice.tsx'
import type { StoringSource } from './storing-source.ts'

interface Props {
  /** Undefined on file://. */
  hosted: StoringSource | undefined
  renderApp: (source: Source | undefined, picker: VNode, key: number) => VNode
}

/** Chooses between the host and local files, and says which of them answers. */
export function OfflineShell({ hosted, renderApp }: Props): VNode {
  const [local, setLocal] = useState<LocalRoot & { key: number }>()
  const open = (root: LocalRoot): void => {
    if (root.index) location.hash = `#index=${root.index}`
    setLocal(last => ({ ...root, key: (last?.key ?? 0) + 1 }))
  }
  return (
    <>
      <aside aria-label="Source of the answers">
        {local ? <LocalNotice root={local} /> : hosted && <OfflineNotice source={hosted} />}
      </aside>
      {renderApp(local?.source ?? hosted, <LocalPicker onOpen={open} />, local?.key ?? 0)}
      {hosted && !local && <StoreControls source={hosted} />}
    </>
  )
}

function LocalNotice({ root: { source, index, warnings } }: { root: LocalRoot }): VNode {
  return (
    <div class="offline-notice">
      <strong>Local files.</strong>{' '}
      {index
        ? 'Their index lasts until you leave or reload this page.'
        : `Reading ${source.location} on this device.`}
      {warnings.length > 0 && (
        <ul>
          {warnings.map(warning => (
            <li key={warning}>{warning}</li>
          ))}
        </ul>
      )}
    </div>
  )
}
