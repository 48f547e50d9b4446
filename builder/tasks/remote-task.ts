import { BioIndexError } from '../../shared/errors.ts'
import { packageVersion } from '../package-files.ts'
import { openStore } from '../stores/open-store.ts'
import type { Store } from '../stores/store.ts'

/** What travels with each task to another machine. Every release must keep `version`, to refuse the others. */
export interface Sender {
  version: string
  root: string
}

let lastOpened: { root: string; store: Store } | undefined

export function senderFor(store: Store): Sender {
  return { version: packageVersion(), root: store.root }
}

/** Tasks are private to a release, so another release's are refused. `place` names this machine in the refusal. */
export async function openSendersStore({ version, root }: Sender, place: string): Promise<Store> {
  if (version !== packageVersion()) {
    throw new BioIndexError(
      `The builder is static-bioindex ${version}, but ${place} has ${packageVersion()}. Install one version on both.`,
    )
  }
  // The next task reuses this one's connections.
  if (lastOpened?.root !== root) lastOpened = { root, store: await openStore(root) }
  return lastOpened.store
}
