import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { InputError, messageOf } from '../../shared/errors.ts'
import { INDEX_FOLDER } from '../../shared/format/paths.ts'
import { findRoot, pickedFilesSource } from '../../shared/sources/picked-files.ts'
import type { Source } from '../../shared/sources/source.ts'
import { formatBytes } from '../../shared/wording.ts'
import { findPair, type PickedPair } from '../tabix/picked-pair.ts'
import { UrlForm } from '../tabix/url-form.tsx'
import { droppedFiles, type LocalFiles } from './dropped-files.ts'
import { IndexOffer, LOCAL_INDEX_NAME } from './index-offer.tsx'
import { chooseLocalData, type LocalData, MAX_LOCAL_BYTES } from './local-data.ts'
import { useFileDrop } from './use-file-drop.ts'
import type { Sample } from './local-build.ts'
import { sampleInWorker } from './worker-calls.ts'

export interface LocalRoot {
  source: Source
  warnings: string[]
  /** The index to show, if it has just been made. */
  index?: string
}

interface Step {
  isReading?: boolean
  error?: string
  offer?: { data: LocalData; sample: Sample }
}

interface Props {
  onOpen: (root: LocalRoot) => void
  onOpenPair: (pair: PickedPair) => void
}

export function LocalPicker({ onOpen, onOpenPair }: Props): VNode {
  const [{ isReading, error, offer }, setStep] = useState<Step>({})
  const section = useRef<HTMLElement>(null)
  const folderInput = useRef<HTMLInputElement>(null)
  const filesInput = useRef<HTMLInputElement>(null)
  const reading = useRef<AbortController | undefined>(undefined)
  useLayoutEffect(() => void (folderInput.current!.webkitdirectory = true), [])

  const take = async (listing: Promise<LocalFiles>): Promise<void> => {
    reading.current?.abort()
    const { signal } = (reading.current = new AbortController())
    setStep({ isReading: true })
    section.current?.closest('details')?.setAttribute('open', '')
    section.current?.scrollIntoView({ block: 'nearest' })
    try {
      const files = await listing
      signal.throwIfAborted()
      if (findRoot(files.keys()) !== undefined) {
        const isIndexAlone = [...files.keys()].every(path => path.startsWith(`${INDEX_FOLDER}/`))
        const warnings = isIndexAlone
          ? [`That is ${INDEX_FOLDER} without the data. Open the folder that holds both.`]
          : []
        setStep({})
        return onOpen({ source: pickedFilesSource(files), warnings })
      }
      const pair = findPair(files)
      if (pair) {
        setStep({})
        section.current?.closest('details')?.removeAttribute('open')
        return onOpenPair(pair)
      }
      const data = chooseLocalData(files)
      const sample = await sampleInWorker(data, signal)
      if (sample.fields.length === 0) throw new InputError('These files hold no records.')
      setStep({ offer: { data, sample } })
    } catch (failure) {
      if (!signal.aborted) setStep({ error: messageOf(failure) })
    }
  }
  const isDragging = useFileDrop(transfer => void take(droppedFiles(transfer)))
  const onPick = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    const files = new Map(Array.from(input.files ?? [], file => [file.webkitRelativePath || file.name, file]))
    // Otherwise picking the same folder again, after it has changed, would go unheard.
    input.value = ''
    void take(Promise.resolve(files))
  }

  return (
    <section ref={section} class="offline-picker" aria-label="Local files">
      <div class={isDragging ? 'offline-zone is-dragging' : 'offline-zone'}>
        <p>
          <strong>Drop a folder or data files anywhere on this page</strong>
        </p>
        <div class="offline-actions">
          <button
            type="button"
            class={offer ? undefined : 'primary'}
            onClick={() => folderInput.current!.click()}
          >
            Choose a folder
          </button>
          <button type="button" onClick={() => filesInput.current!.click()}>
            Choose data files
          </button>
          <input ref={folderInput} type="file" hidden onChange={onPick} />
          <input ref={filesInput} type="file" multiple hidden onChange={onPick} />
        </div>
        <p class="hint">
          A folder that holds {INDEX_FOLDER} opens at any size, as does a bgzipped file with its .tbi or .csi.
          Other data is indexed here, up to {formatBytes(MAX_LOCAL_BYTES)}. Nothing leaves this device.
        </p>
      </div>
      <UrlForm />
      <div aria-live="polite">{isReading && <p class="hint">Looking at the files…</p>}</div>
      {error && (
        <p class="error" role="alert">
          {error}
        </p>
      )}
      {offer && (
        <IndexOffer
          {...offer}
          onBuilt={({ files, warnings }) => {
            setStep({})
            onOpen({ source: pickedFilesSource(files), warnings, index: LOCAL_INDEX_NAME })
          }}
        />
      )}
    </section>
  )
}
