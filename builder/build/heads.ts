import { mapLimited } from '../../shared/concurrency.ts'
import { FormatError, NewerFormatError } from '../../shared/errors.ts'
import { type Head, type IndexDefinition, needsUpgrade, readHead } from '../../shared/format/head.ts'
import { buildFolder, headPath, HEADS_FOLDER } from '../../shared/format/paths.ts'
import type { Store } from '../stores/store.ts'
import { packJson } from '../tasks/store-workshop.ts'
import { gunzip } from '../zlib-codecs.ts'

const READS_IN_FLIGHT = 16

/** A head's place, and what was there when it was read. */
export interface HeadSlot {
  path: string
  /** Undefined if there was no file. */
  version: string | undefined
  head: Head | undefined
  /** Why there is a file but no head: it is damaged or, as a NewerFormatError, from a newer release. */
  damage?: FormatError
  /** Asked just before a swap: a definition may be withdrawn during its build while the head stays as it was. */
  isStillWanted?: (() => Promise<boolean>) | undefined
}

const KNOWN_OPTIONS = new Set([
  'name',
  'prefix',
  'schema',
  'table',
  'caseSensitive',
  'summary',
  'text',
  'pack',
])

export async function readHeadSlot(store: Store, path: string): Promise<HeadSlot> {
  const stored = await store.readVersioned(path)
  try {
    return { path, version: stored?.version, head: stored && (await readHead(stored.bytes, path, gunzip)) }
  } catch (error) {
    if (!(error instanceof FormatError)) throw error
    return { path, version: stored?.version, head: undefined, damage: error }
  }
}

/** A damaged head may be replaced. One that a newer release wrote may not, since we would lose what it added. */
export function assertReplaceable({ path, head, damage }: HeadSlot): void {
  if (damage instanceof NewerFormatError) throw damage
  if (head) assertKnownOptions(head.definition, path)
}

export function assertKnownOptions(definition: IndexDefinition, path: string): void {
  const unknown = Object.keys(definition).find(option => !KNOWN_OPTIONS.has(option))
  if (unknown) throw needsUpgrade(path, `the option ${unknown}`)
}

/** Goes by the path, so that it works for a damaged head too. */
export function isSlotOf({ path }: HeadSlot, name: string, arity?: number): boolean {
  return path === headPath(name, arity ?? Number(path.split('.').at(-2)))
}

/** The heads are the truth about which indexes are built; the catalog is only made from them. */
export async function readAllHeadSlots(store: Store): Promise<HeadSlot[]> {
  const paths = (await store.list(HEADS_FOLDER))
    .map(({ path }) => path)
    .filter(path => /\/[^./]+\.\d+\.head$/.test(path))
  const slots = await mapLimited(paths.sort(), READS_IN_FLIGHT, path => readHeadSlot(store, path))
  return slots.filter(slot => slot.version !== undefined)
}

/** Publishes a head unless someone else has changed the slot since it was read, and says whether it did. */
export async function swapHead(store: Store, slot: HeadSlot, head: Head): Promise<boolean> {
  assertReplaceable(slot)
  if (slot.isStillWanted && !(await slot.isStillWanted())) return false
  if (slot.head && slot.head.build !== head.build) await retire(store, slot.head.build)
  return store.replace(slot.path, packJson(head), slot.version)
}

/** A fresh file in a build's folder starts its grace period, during which open clients can still read it. */
export function retire(store: Store, build: string): Promise<void> {
  return store.write(`${buildFolder(build)}/retired`, new Uint8Array(0))
}
