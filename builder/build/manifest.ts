import { buildFolder } from '../../shared/format/paths.ts'
import type { SurveyedFile } from '../../shared/indexing/findings.ts'
import type { Store } from '../stores/store.ts'
import { packJson, readPackedJson } from '../tasks/store-workshop.ts'

const EXAMPLE_SPACING = 64

/** What only the next build needs to know of this one. Clients never read it. */
export interface Manifest {
  files: SurveyedFile[]
  /** The user's files that are indexed through copies. */
  copied: string[]
}

export function manifestPath(build: string): string {
  return `${buildFolder(build)}/manifest.bin`
}

/** Returns its size. */
export async function saveManifest(store: Store, build: string, manifest: Manifest): Promise<number> {
  // One example query is needed, from whichever files a later build keeps. One for each would double the size.
  const files = manifest.files.map((file, i) =>
    i < EXAMPLE_SPACING || i % EXAMPLE_SPACING === 0 ? file : { ...file, example: undefined },
  )
  const packed = packJson({ ...manifest, files })
  await store.write(manifestPath(build), packed)
  return packed.length
}

export async function loadManifest(store: Store, build: string): Promise<Manifest> {
  return (await readPackedJson(store, manifestPath(build))) as Manifest
}
