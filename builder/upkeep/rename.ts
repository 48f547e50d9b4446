import { isDeepStrictEqual } from 'node:util'
import { UsageError } from '../../shared/errors.ts'
import { headPath } from '../../shared/format/paths.ts'
import { notBuilt } from '../../shared/query/directory.ts'
import { checkName, headPathOf } from '../build/definition.ts'
import { type HeadSlot, isSlotOf, readAllHeadSlots, readHeadSlot, retire, swapHead } from '../build/heads.ts'
import { clearPending, type Pending, readPending } from '../build/pending.ts'
import { syncCatalog } from '../build/publish.ts'
import { unknownIndex } from '../build/targets.ts'
import type { Store } from '../stores/store.ts'

/** The heads and pending definitions of every arity of a name, or of one. Damaged heads count, so that they can be dropped. */
async function findIndex(
  store: Store,
  name: string,
  arity?: number,
): Promise<{ slots: HeadSlot[]; pending: Pending[] }> {
  const allPending = await readPending(store)
  const allSlots = await readAllHeadSlots(store)
  const slots = allSlots.filter(slot => isSlotOf(slot, name, arity))
  const pending = allPending.filter(({ definition }) =>
    arity === undefined ? definition.name === name : headPathOf(definition) === headPath(name, arity),
  )
  if (slots.length + pending.length === 0) throw unknownIndex(store, name, arity, allSlots, allPending)
  return { slots, pending }
}

/** The heads of a name, of which there must be one at least. */
export async function findSlots(store: Store, name: string): Promise<HeadSlot[]> {
  const { slots } = await findIndex(store, name)
  if (slots.length === 0) throw notBuilt(name)
  return slots
}

/** Takes an index out of the root, built or not, and says how many arities went. Its files stay until gc. */
export async function dropIndex(store: Store, name: string, arity?: number): Promise<number> {
  const { slots, pending } = await findIndex(store, name, arity)
  await clearPending(store, pending)
  for (const slot of slots) await removeHead(store, slot)
  await syncCatalog(store)
  return new Set([
    ...slots.map(({ path }) => path),
    ...pending.map(({ definition }) => headPathOf(definition)),
  ]).size
}

/** Puts each arity of the index `temporary` in the place of `name`, with no moment at which `name` is missing. */
export async function swapIndex(store: Store, temporary: string, name: string): Promise<void> {
  checkName(name)
  if (temporary === name) throw new UsageError('swap needs two different names.')
  const { slots, pending } = await findIndex(store, temporary)
  const isBuilt = ({ definition }: Pending): boolean =>
    slots.some(({ head }) => isDeepStrictEqual(head?.definition, definition))
  if (!pending.every(isBuilt)) throw notBuilt(temporary)
  const allPending = await readPending(store)
  for (const slot of slots) {
    if (!slot.head) throw slot.damage!
    const head = { ...slot.head, definition: { ...slot.head.definition, name } }
    let isSwapped = false
    while (!isSwapped)
      isSwapped = await swapHead(store, await readHeadSlot(store, headPathOf(head.definition)), head)
    // Left waiting, these would undo the swap at the next build.
    const paths = [slot.path, headPathOf(head.definition)]
    await clearPending(
      store,
      allPending.filter(({ definition }) => paths.includes(headPathOf(definition))),
    )
    await removeHead(store, slot)
  }
  await syncCatalog(store)
}

async function removeHead(store: Store, { path, head }: HeadSlot): Promise<void> {
  if (head) await retire(store, head.build)
  await store.remove(path)
}
