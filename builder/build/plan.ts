import { randomBytes } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import type { Head, IndexDefinition } from '../../shared/format/head.ts'
import type { SurveyedFile } from '../../shared/indexing/findings.ts'
import { type IndexJob, isSameInput } from '../../shared/indexing/pipeline.ts'
import { Copier } from '../copies/copies.ts'
import { packFiles } from '../copies/pack.ts'
import type { StoredFile } from '../stores/store.ts'
import type { BuildContext } from './build-context.ts'
import { listDataFiles } from './data-files.ts'
import { headPathOf } from './definition.ts'
import { checkFieldsEarly } from './early-check.ts'
import { fitFile, withFolderFields } from '../../shared/indexing/files/folder-fields.ts'
import { assertReplaceable, type HeadSlot, readHeadSlot } from './heads.ts'
import { loadPrevious } from './previous-build.ts'
import { withColumnNames } from './table-schema.ts'

export interface Target {
  definition: IndexDefinition
  /** The user gave the definition just now. Otherwise it was read from the head, and yields to a newer one. */
  isRedefinition: boolean
  /** For a definition that `create` stored: whether it still waits, and so may replace the head's. */
  isPending?: () => Promise<boolean>
}

export type Plan =
  | { kind: 'superseded' }
  | { kind: 'current'; head: Head; files: SurveyedFile[] }
  | { kind: 'build'; slot: HeadSlot; job: IndexJob; listed: StoredFile[]; copied: string[] }

/** Works out what each index over one prefix needs, and makes any copies of the data that it must read. */
export async function planUpdates(
  targets: readonly Target[],
  distrusted: ReadonlySet<string>,
  context: BuildContext,
): Promise<Plan[]> {
  const { store, options } = context
  // Heads are read before the listing, so that a builder with an older listing loses the swap.
  const slots = await Promise.all(
    targets.map(({ definition }) => readHeadSlot(store, headPathOf(definition))),
  )
  const [listed, copier] = await Promise.all([
    listDataFiles(store, targets[0]!.definition.prefix, context.warn),
    Copier.open(context),
  ])

  const plan = async (target: Target, slot: HeadSlot): Promise<Plan> => {
    const { isRedefinition, isPending } = target
    const definition = isRedefinition ? await withColumnNames(target.definition, store) : target.definition
    assertReplaceable(slot)
    const { head } = slot
    const isSameDefinition = isDeepStrictEqual(head?.definition, definition)
    if (!isRedefinition && !isSameDefinition && !(await isPending?.())) return { kind: 'superseded' }
    const mayReuse = head && !options.rebuild && !distrusted.has(head.build)
    const previous = mayReuse ? await loadPrevious(store, head, slot.path, definition) : undefined
    copier.remember(previous?.files ?? [])

    const sources = withFolderFields(listed, definition)
    if (!isSameDefinition && !options.skipFieldCheck) await checkFieldsEarly(definition, sources, copier)
    const files = definition.pack
      ? await packFiles(sources, definition, copier)
      : (await copier.makeSeekable(sources)).map(file => fitFile(file, definition))
    const isUnchanged =
      previous?.files.length === files.length && previous.files.every((old, i) => isSameInput(old, files[i]!))
    if (head && isSameDefinition && isUnchanged) return { kind: 'current', head, files: previous.files }

    const inPlace = new Set(files.map(({ path }) => path))
    const copied = sources.map(({ path }) => path).filter(path => !inPlace.has(path))
    return {
      kind: 'build',
      slot: isSameDefinition ? slot : { ...slot, isStillWanted: isPending },
      listed,
      copied,
      job: { definition, build: newBuildName(), files, previous },
    }
  }
  const plans: Plan[] = []
  for (const [i, target] of targets.entries()) plans.push(await plan(target, slots[i]!))
  return plans
}

/** Sorts by time, and cannot collide. */
export function newBuildName(): string {
  return `${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}-${randomBytes(6).toString('hex')}`
}
