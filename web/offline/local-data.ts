import { InputError } from '../../shared/errors.ts'
import { checkReadable, chooseDataFiles } from '../../shared/indexing/files/choose-files.ts'
import { formatBytes } from '../../shared/wording.ts'
import type { LocalFiles } from './dropped-files.ts'

/** The index is held in memory, and one by ID can be a third of the size of its data. */
export const MAX_LOCAL_BYTES = 1_000_000_000

/** Files of records that have no index yet. */
export interface LocalData {
  /** The one folder or file that was picked, or empty if there were several. */
  prefix: string
  /** In the order of their records. */
  files: Map<string, Blob>
  bytes: number
  warnings: string[]
}

/** Applies the builder's rules to the names and sizes, and so refuses without reading anything. */
export function chooseLocalData(picked: LocalFiles): LocalData {
  const listed = Array.from(picked, ([path, blob]) => ({ path, bytes: blob.size, blob }))
  if (listed.length === 0) throw new InputError('There are no files in that folder.')
  const tops = new Set(listed.map(({ path }) => path.split('/')[0]!))
  const prefix = tops.size === 1 ? [...tops][0]! : ''
  const warnings: string[] = []
  const chosen = picked.has(prefix)
    ? listed.map(checkReadable)
    : chooseDataFiles(listed, prefix, warning => warnings.push(warning))
  const bytes = chosen.reduce((sum, file) => sum + file.bytes, 0)
  if (bytes > MAX_LOCAL_BYTES) throw tooLarge(`These files hold ${formatBytes(bytes)}`)
  return { prefix, files: new Map(chosen.map(({ path, blob }) => [path, blob])), bytes, warnings }
}

export function tooLarge(evidence: string): InputError {
  return new InputError(
    `${evidence}, and the page indexes up to ${formatBytes(MAX_LOCAL_BYTES)}. ` +
      'Run build-static-index on the folder and open it here; then size does not matter.',
  )
}
