import { isDeepStrictEqual } from 'node:util'
import { BioIndexError, NewerFormatError, UsageError } from '../../shared/errors.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { suggestName } from '../../shared/schema/nearest-name.ts'
import { listNames, quote } from '../../shared/wording.ts'
import type { Store } from '../stores/store.ts'
import { headPathOf } from './definition.ts'
import { type HeadSlot, isSlotOf, readAllHeadSlots, readHeadSlot } from './heads.ts'
import { type Pending, readPending } from './pending.ts'
import type { Target } from './plan.ts'

export interface StoredTarget extends Target {
  /** The entry to clear once it is built. */
  pending?: Pending
}

/** The stored definitions with these names, or all. A pending one stands in for its head's. */
export async function findTargets(
  store: Store,
  names: readonly string[] | undefined,
): Promise<{ targets: StoredTarget[]; failures: Error[] }> {
  // A build publishes the head before it clears the entry, so in this order no index is missed.
  const entries = await readPending(store)
  const slots = await readAllHeadSlots(store)
  for (const name of names ?? []) {
    if (
      !slots.some(slot => isSlotOf(slot, name)) &&
      !entries.some(({ definition }) => definition.name === name)
    )
      throw unknownIndex(store, name, undefined, slots, entries)
  }
  const pendingPaths = new Set(entries.map(({ definition }) => headPathOf(definition)))
  const chosen = slots.filter(
    slot => !pendingPaths.has(slot.path) && (names?.some(name => isSlotOf(slot, name)) ?? true),
  )
  const targets: StoredTarget[] = [
    ...chosen.flatMap(({ head }) => (head ? { definition: head.definition, isRedefinition: false } : [])),
    ...entries
      .filter(({ definition }) => names?.includes(definition.name) ?? true)
      .map(pending => ({
        definition: pending.definition,
        isRedefinition: false,
        pending,
        isPending: async () =>
          (await readPending(store)).some(({ definition }) =>
            isDeepStrictEqual(definition, pending.definition),
          ),
      })),
  ]
  const failures = chosen.flatMap(({ path, damage }) => {
    if (!damage || damage instanceof NewerFormatError) return damage ?? []
    return new BioIndexError(
      `${path} is damaged. Define that index again with --name, --prefix and --schema.`,
    )
  })
  return { targets, failures }
}

/** A definition given in full outdates the pending one, and keeps the table name, for which it has no flag. */
export async function givenTarget(store: Store, given: IndexDefinition): Promise<StoredTarget> {
  const path = headPathOf(given)
  const pending = (await readPending(store)).find(({ definition }) => headPathOf(definition) === path)
  const table = (pending ?? (await readHeadSlot(store, path)).head)?.definition.table
  return {
    definition: { ...given, ...(table && { table }) },
    isRedefinition: true,
    ...(pending && { pending }),
  }
}

export function unknownIndex(
  store: Store,
  name: string,
  arity: number | undefined,
  slots: readonly HeadSlot[],
  entries: readonly Pending[],
): UsageError {
  const defined = [...slots.flatMap(({ head }) => head ?? []), ...entries]
  const names = [...new Set(defined.map(({ definition }) => definition.name))]
  const hint = names.includes(name) ? '' : suggestName(name, names)
  return new UsageError(
    `${store.location} has no index named ${quote(name)}${arity ? ` with arity ${arity}` : ''}.${hint} ` +
      `The indexes are: ${listNames(names) || 'none'}.`,
  )
}
