import { isDeepStrictEqual } from 'node:util'
import { SourceError } from '../../shared/errors.ts'
import type { Bytes } from '../../shared/format/bytes.ts'
import {
  type Catalog,
  describeDefinition,
  describeIndex,
  type IndexInfo,
  readCatalog,
  writeCatalog,
} from '../../shared/format/catalog.ts'
import { CATALOG_PATH, GENE_NAMES_HEAD_PATH, headPath } from '../../shared/format/paths.ts'
import type { Store } from '../stores/store.ts'
import { headPathOf } from './definition.ts'
import { type HeadSlot, readAllHeadSlots } from './heads.ts'
import { type Pending, readPending } from './pending.ts'

const MAX_CATALOG_TRIES = 50

/** Makes the catalog agree with the heads and pending definitions. They are read after it, so a stale view cannot win. */
export async function syncCatalog(store: Store): Promise<void> {
  for (let tries = 0; tries < MAX_CATALOG_TRIES; tries++) {
    const old = await store.readVersioned(CATALOG_PATH)
    const pending = await readPending(store)
    const [slots, genes] = await Promise.all([readAllHeadSlots(store), store.stat(GENE_NAMES_HEAD_PATH)])
    // An index whose head we cannot read keeps the entry that it had.
    const oldEntries = (path: string): IndexInfo[] =>
      entriesOf(old?.bytes).filter(({ name, arity }) => headPath(name, arity) === path)
    const indexes = slots.flatMap(({ head, path }) => (head ? [describeIndex(head)] : oldEntries(path)))
    const catalog = writeCatalog({ genes: genes !== undefined, indexes, ...describePending(pending, slots) })
    if (isSame(old?.bytes, catalog) || (await store.replace(CATALOG_PATH, catalog, old?.version))) return
  }
  throw new SourceError(`Other builders keep changing ${CATALOG_PATH}. Run the build again.`)
}

function describePending(
  pending: readonly Pending[],
  slots: readonly HeadSlot[],
): Pick<Catalog, 'unbuilt' | 'redefined'> {
  const lists: Required<Pick<Catalog, 'unbuilt' | 'redefined'>> = { unbuilt: [], redefined: [] }
  const slotAt = new Map(slots.map(slot => [slot.path, slot]))
  for (const { definition } of pending) {
    const slot = slotAt.get(headPathOf(definition))
    if (!isDeepStrictEqual(slot?.head?.definition, definition))
      lists[slot ? 'redefined' : 'unbuilt'].push(describeDefinition(definition))
  }
  return lists
}

function entriesOf(catalog: Bytes | undefined): IndexInfo[] {
  try {
    return catalog ? readCatalog(catalog).indexes : []
  } catch {
    return []
  }
}

function isSame(old: Bytes | undefined, bytes: Bytes): boolean {
  return old !== undefined && Buffer.compare(old, bytes) === 0
}
