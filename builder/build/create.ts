import { randomUUID } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import { UsageError } from '../../shared/errors.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { MAX_NAME_BYTES } from '../../shared/limits.ts'
import { quote } from '../../shared/wording.ts'
import type { Store } from '../stores/store.ts'
import { definitionFrom, headPathOf } from './definition.ts'
import { assertReplaceable, readHeadSlot } from './heads.ts'
import { changePending, type Pending } from './pending.ts'
import { syncCatalog } from './publish.ts'
import { withColumnNames } from './table-schema.ts'

export interface CreateRequest {
  name: string
  table?: string | undefined
  prefix: string
  schema: string
}

export interface Created {
  definition: IndexDefinition
  /** The different definition, built or not, whose place it took. */
  replaced: IndexDefinition | undefined
  isBuilt: boolean
}

/** Stores a definition for a later build. `approve` hears of a change to an earlier one, and may throw to stop it. */
export async function createIndex(
  store: Store,
  { table, ...request }: CreateRequest,
  approve: (earlier: IndexDefinition) => Promise<void> = () => Promise.resolve(),
): Promise<Created> {
  const typed = definitionFrom(request, store.root)!
  // The data need not exist yet. Column numbers then stay, and a build reports whatever is wrong with it.
  const given = await withColumnNames(typed, store).catch(() => typed)
  if (table !== undefined && (!/^\P{C}+$/u.test(table) || Buffer.byteLength(table) > MAX_NAME_BYTES))
    throw new UsageError(`${quote(table)} cannot name a table. Use 1 to ${MAX_NAME_BYTES} bytes of text.`)
  const path = headPathOf(given)
  const isNamesake = ({ definition }: Pending): boolean => headPathOf(definition) === path
  let created: Created | undefined
  await changePending(store, async entries => {
    const slot = await readHeadSlot(store, path)
    assertReplaceable(slot)
    const earlier = entries.find(isNamesake)?.definition ?? slot.head?.definition
    // `create` has no flags for options such as summaries, so it keeps them.
    const definition = { ...earlier, ...given, ...(table && { table }) }
    const replaced = isDeepStrictEqual(earlier, definition) ? undefined : earlier
    if (replaced && !isDeepStrictEqual(replaced, created?.replaced)) await approve(replaced)
    created = { definition, replaced, isBuilt: !!slot.head }
    // Stored even if it equals the head's, since a running build may be about to replace that.
    return [...entries.filter(entry => !isNamesake(entry)), { id: randomUUID(), definition }]
  })
  await syncCatalog(store)
  return created!
}
