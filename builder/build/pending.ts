import { FormatError, SourceError } from '../../shared/errors.ts'
import { type Bytes, encodeUtf8 } from '../../shared/format/bytes.ts'
import { checkFormat, FORMAT_VERSION, type IndexDefinition } from '../../shared/format/head.ts'
import { PENDING_PATH } from '../../shared/format/paths.ts'
import type { Store } from '../stores/store.ts'
import { assertKnownOptions } from './heads.ts'

const MAX_TRIES = 50
const MAX_BACK_OFF_MS = 200

/** A definition that `create` stored and no build has published yet. */
export interface Pending {
  /** New with each `create`, so that a build clears only the entry that it read. */
  id: string
  definition: IndexDefinition
}

export async function readPending(store: Store): Promise<Pending[]> {
  return decode((await store.readVersioned(PENDING_PATH))?.bytes)
}

/** All entries share one file because stores can replace on a condition, but cannot remove on one. */
export async function changePending(
  store: Store,
  change: (entries: Pending[]) => Pending[] | Promise<Pending[]>,
): Promise<void> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const old = await store.readVersioned(PENDING_PATH)
    const pending = await change(decode(old?.bytes))
    const bytes = encodeUtf8(`${JSON.stringify({ format: FORMAT_VERSION, pending })}\n`)
    if (await store.replace(PENDING_PATH, bytes, old?.version)) return
    await new Promise(resolve => setTimeout(resolve, Math.random() * MAX_BACK_OFF_MS))
  }
  throw new SourceError(`Other commands keep changing ${PENDING_PATH}. Run this one again.`)
}

export async function clearPending(store: Store, done: readonly Pending[]): Promise<void> {
  const ids = new Set(done.map(({ id }) => id))
  if (ids.size > 0) await changePending(store, entries => entries.filter(({ id }) => !ids.has(id)))
}

function decode(bytes: Bytes | undefined): Pending[] {
  if (!bytes) return []
  let file: { format?: unknown; pending?: unknown } | null
  try {
    file = JSON.parse(new TextDecoder().decode(bytes)) as typeof file
  } catch {
    throw damaged()
  }
  if (typeof file?.format !== 'number') throw damaged()
  checkFormat(file.format, PENDING_PATH)
  if (!Array.isArray(file.pending) || !file.pending.every(isEntry)) throw damaged()
  for (const { definition } of file.pending) assertKnownOptions(definition, PENDING_PATH)
  return file.pending
}

function isEntry(entry: unknown): entry is Pending {
  const { id, definition } = (entry ?? {}) as Partial<Pending>
  return [id, definition?.name, definition?.prefix, definition?.schema].every(
    part => typeof part === 'string',
  )
}

function damaged(): FormatError {
  return new FormatError(`${PENDING_PATH} is damaged. Remove it, and create the unbuilt indexes again.`)
}
