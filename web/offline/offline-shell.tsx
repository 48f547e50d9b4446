import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Source } from '../../shared/sources/source.ts'
import { formatTabixAddress, useTabixAddress } from '../tabix/address.ts'
import type { PickedPair } from '../tabix/picked-pair.ts'
import { TabixView } from '../tabix/tabix-view.tsx'
import { LocalPicker, type LocalRoot } from './local-picker.tsx'
import { OfflineNotice, StoreControls } from './store-notice.tsx'
import type { StoringSource } from './storing-source.ts'

interface Props {
  /** Undefined on file://. */
  hosted: StoringSource | undefined
  renderApp: (source: Source | undefined, picker: VNode, key: number | string, view?: VNode) => VNode
}

/** Chooses between the host and local files, and says which of them answers. */
export function OfflineShell({ hosted, renderApp }: Props): VNode {
  const [local, setLocal] = useState<LocalRoot & { key: number }>()
  const [pair, setPair] = useState<PickedPair>()
  const tabix = useTabixAddress()
  const open = (root: LocalRoot): void => {
    if (tabix) location.hash = ''
    if (root.index) location.hash = `#index=${root.index}`
    setLocal(last => ({ ...root, key: (last?.key ?? 0) + 1 }))
  }
  const openPair = (picked: PickedPair): void => {
    // After a reload the address still has the region, and the same file is picked again.
    const region = tabix?.picked === picked.file.name ? tabix.region : undefined
    location.hash = formatTabixAddress({ picked: picked.file.name, region })
    setPair(picked)
  }
  const picker = <LocalPicker onOpen={open} onOpenPair={openPair} />
  if (tabix) return <>{renderApp(undefined, picker, 'tabix', <TabixView address={tabix} pair={pair} />)}</>
  return (
    <>
      <aside aria-label="Source of the answers">
        {local ? <LocalNotice root={local} /> : hosted && <OfflineNotice source={hosted} />}
      </aside>
      {renderApp(local?.source ?? hosted, picker, local?.key ?? 0)}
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
