import { UsageError } from '../../shared/errors.ts'
import { headPath } from '../../shared/format/paths.ts'
import { suggestName } from '../../shared/schema/nearest-name.ts'
import { listNames, quote } from '../../shared/wording.ts'
import { checkName, headPathOf } from '../build/definition.ts'
import { type HeadSlot, readAllHeadSlots, readHeadSlot, retire, swapHead } from '../build/heads.ts'
import { syncCatalog } from '../build/publish.ts'
import type { Store } from '../stores/store.ts'

/** The heads of every arity of a name, or of one. Damaged heads count, so that they can be dropped. */
export async function findSlots(store: Store, name: string, arity?: number): Promise<HeadSlot[]> {
  const slots = await readAllHeadSlots(store)
  const arityOf = ({ path }: HeadSlot): number => Number(path.split('.').at(-2))
  const found = slots.filter(slot => slot.path === headPath(name, arity ?? arityOf(slot)))
  if (found.length > 0) return found
  const names = [...new Set(slots.flatMap(({ head }) => head?.definition.name ?? []))]
  const hint = names.includes(name) ? '' : suggestName(name, names)
  throw new UsageError(
    `${store.location} has no index named ${quote(name)}${arity ? ` with arity ${arity}` : ''}.${hint} ` +
      `The indexes are: ${listNames(names) || 'none'}.`,
  )
}

/** Takes an index out of the root, and says how many arities went. Its files stay until gc. */
export async function dropIndex(store: Store, name: string, arity?: number): Promise<number> {
  const slots = await findSlots(store, name, arity)
  for (const slot of slots) await removeHead(store, slot)
  await syncCatalog(store)
  return slots.length
}

/** Puts each arity of the index `temporary` in the place of `name`, with no moment at which `name` is missing. */
export async function swapIndex(store: Store, temporary: string, name: string): Promise<void> {
  checkName(name)
  if (temporary === name) throw new UsageError('swap needs two different names.')
  for (const slot of await findSlots(store, temporary)) {
    if (!slot.head) throw slot.damage!
    const head = { ...slot.head, definition: { ...slot.head.definition, name } }
    let isSwapped = false
    while (!isSwapped)
      isSwapped = await swapHead(store, await readHeadSlot(store, headPathOf(head.definition)), head)
    await removeHead(store, slot)
  }
  await syncCatalog(store)
}

async function removeHead(store: Store, { path, head }: HeadSlot): Promise<void> {
  if (head) await retire(store, head.build)
  await store.remove(path)
}
