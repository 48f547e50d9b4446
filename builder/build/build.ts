import { join } from 'node:path'
import { BioIndexError, InputError, messageOf, UsageError } from '../../shared/errors.ts'
import { headPath, PAGE_PATH } from '../../shared/format/paths.ts'
import { DEFAULT_TUNING, type Tuning } from '../../shared/indexing/tuning.ts'
import { MAX_SCANNED_FIELDS, MAX_SCHEMA_FIELDS, MAX_SUMMARY_FIELDS } from '../../shared/limits.ts'
import { openStore } from '../stores/open-store.ts'
import { chooseExecutor } from '../tasks/choose-executor.ts'
import type { TaskExecutor } from '../tasks/run-task.ts'
import { BuildContext } from './build-context.ts'
import { definitionFrom, headPathOf } from './definition.ts'
import type { BuildOptions, BuildReport, IndexReport } from './options.ts'
import { clearPending } from './pending.ts'
import { publishPage } from './publish-page.ts'
import { syncCatalog } from './publish.ts'
import { withGuessedSchema } from './table-schema.ts'
import { findTargets, givenTarget, type StoredTarget } from './targets.ts'
import { updateIndexes } from './update-indexes.ts'

const MAX_INDEXES_PER_PASS = MAX_SCANNED_FIELDS / (MAX_SCHEMA_FIELDS + MAX_SUMMARY_FIELDS)

/** What our own entry points and tests may set, beyond the public options. */
export interface BuildInternals {
  tuning?: Partial<Tuning>
  executor?: TaskExecutor
  /** The process does nothing else, so tasks may hold up its main thread. */
  mayBlock?: boolean
  /** Bring only the indexes with these names up to date. */
  names?: readonly string[]
}

interface Outcome {
  indexes: IndexReport[]
  failures: unknown[]
}

export async function runBuild(
  root: string | URL,
  options: BuildOptions,
  internals: BuildInternals = {},
): Promise<BuildReport> {
  const store = await openStore(root)
  const notes: string[] = []
  const definition = definitionFrom(
    await withGuessedSchema(options, store, note => notes.push(note)),
    store.root,
  )
  const executor = internals.executor ?? (await chooseExecutor(store, options, internals.mayBlock ?? false))
  const context = new BuildContext(store, executor, options, {
    ...DEFAULT_TUNING,
    ...internals.tuning,
  })
  try {
    // A bad gene file should fail now, not after a long scan.
    const geneTable = options.genes === undefined ? undefined : await import('../genes/gene-table.ts')
    const genes = await geneTable?.loadGenes(options.genes!, store)
    const { indexes, failures } = definition
      ? await runPass([await givenTarget(store, definition)], context)
      : await updateAll(context, internals.names, genes !== undefined)
    if (definition && failures.length > 0) throw failures[0]
    if (genes) await geneTable!.publishGenes(genes, context)
    await Promise.all([syncCatalog(store), publishPage(store)])
    if (failures.length === 1) throw failures[0]
    if (failures.length > 1)
      throw new BioIndexError(failures.map(messageOf).join('\n'), { cause: failures[0] })
    return {
      indexes,
      notes: [...notes, ...context.notes],
      genes: genes?.length,
      page: store.publicUrl(PAGE_PATH) ?? join(store.root, PAGE_PATH),
    }
  } finally {
    await executor.close()
  }
}

/** Bad data under one prefix does not hold back the indexes over the others. */
async function updateAll(
  context: BuildContext,
  names: readonly string[] | undefined,
  mayBeEmpty: boolean,
): Promise<Outcome> {
  const { targets, failures } = await findTargets(context.store, names)
  if (targets.length + failures.length === 0 && !mayBeEmpty) {
    throw new UsageError(
      `${context.store.location} has no index yet. Define one with --name, --prefix and --schema, ` +
        'or with static-bioindex create.',
    )
  }
  const outcome: Outcome = { indexes: [], failures }
  const passes = groupIntoPasses(targets)
  for (const pass of passes) {
    try {
      const updated = await runPass(pass, context)
      outcome.indexes.push(...updated.indexes)
      outcome.failures.push(...updated.failures)
    } catch (error) {
      if (!(error instanceof BioIndexError)) throw error
      if (!(error instanceof InputError) || !pass.some(({ pending }) => pending)) outcome.failures.push(error)
      // A slip in one new definition stops its whole pass, so each gets a pass of its own.
      else if (pass.length > 1) passes.push(...pass.map(target => [target]))
      else
        outcome.failures.push(
          new InputError(`${pass[0]!.definition.name}: ${error.message}`, { cause: error }),
        )
    }
  }
  return outcome
}

async function runPass(targets: readonly StoredTarget[], context: BuildContext): Promise<Outcome> {
  const outcome = await updateIndexes(targets, context)
  const built = new Set(outcome.indexes.map(({ name, arity }) => headPath(name, arity)))
  const done = targets.filter(({ definition }) => built.has(headPathOf(definition)))
  for (const target of targets) {
    if (target.isPending && !done.includes(target) && !(await target.isPending()))
      context.warn(
        `${target.definition.name}: not built, as another command changed or dropped it meanwhile.`,
      )
  }
  await clearPending(
    context.store,
    done.flatMap(({ pending }) => pending ?? []),
  )
  return outcome
}

function groupIntoPasses(targets: readonly StoredTarget[]): StoredTarget[][] {
  const passes: StoredTarget[][] = []
  for (const target of targets) {
    const pass = passes.findLast(([first]) => first!.definition.prefix === target.definition.prefix)
    if (pass && pass.length < MAX_INDEXES_PER_PASS) pass.push(target)
    else passes.push([target])
  }
  return passes
}
