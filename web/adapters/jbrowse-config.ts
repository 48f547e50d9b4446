import { type BioIndex, open } from '../../shared/client.ts'
import type { Slots } from './jbrowse-host.ts'
import type { AssociationOptions, SearchOptions } from './options.ts'
import { openTrack, type Track } from './track.ts'

const text = (description: string): Slots[string] => ({ type: 'string', defaultValue: '', description })
const texts = (description: string): Slots[string] => ({ type: 'stringArray', defaultValue: [], description })

const TRACK_SLOTS = {
  root: text('The URL of the root'),
  index: text('An index whose schema ends in a locus'),
  keys: texts('The arguments before the locus'),
}

export const FEATURE_SLOTS: Slots = {
  ...TRACK_SLOTS,
  where: text('Comparisons joined by "and"'),
  labelField: text('The field that names a record'),
  pValueField: text('The field whose -log10 is the score; pValue by default'),
  negLog10PField: text('A field that holds -log10 p'),
}

export const GENE_SLOTS: Slots = { root: TRACK_SLOTS.root }

export const SEARCH_SLOTS: Slots = {
  ...TRACK_SLOTS,
  idIndex: text('An index of one argument that holds IDs'),
  assemblyNames: texts('The assemblies in which to search'),
}

interface Settings extends AssociationOptions, SearchOptions {
  root: string
  assemblyNames?: string[]
}

interface Connection {
  db: BioIndex
  track: Track
  settings: Settings
}

/** Tracks and searches of one root share a client, and so its cache. */
const clients = new Map<string, Promise<BioIndex>>()

export function clientOf(root: string): Promise<BioIndex> {
  if (!clients.has(root)) clients.set(root, open(root))
  return clients.get(root)!
}

export async function connect(
  adapter: { getConf(slot: string): unknown },
  slots: Slots,
): Promise<Connection> {
  const entries = Object.keys(slots).map(slot => [slot, adapter.getConf(slot)] as const)
  const settings = Object.fromEntries(entries.filter(([, value]) => value !== '')) as unknown as Settings
  const db = await clientOf(settings.root)
  return { db, track: await openTrack(db, settings), settings }
}
