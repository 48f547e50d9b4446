import { join } from 'node:path'
import { BioIndexError, messageOf, NewerFormatError, UsageError } from '../../shared/errors.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { PAGE_PATH } from '../../shared/format/paths.ts'
import { DEFAULT_TUNING, type Tuning } from '../../shared/indexing/tuning.ts'
import { MAX_SCANNED_FIELDS, MAX_SCHEMA_FIELDS, MAX_SUMMARY_FIELDS } from '../../shared/limits.ts'
import { openStore } from '../stores/open-store.ts'
import { chooseExecutor } from '../tasks/choose-executor.ts'
import type { TaskExecutor } from '../tasks/run-task.ts'
import { BuildContext } from './build-context.ts'
import { definitionFrom } from './definition.ts'
import { readAllHeadSlots } from './heads.ts'
import type { BuildOptions, BuildReport, IndexReport } from './options.ts'
import type { Target } from './plan.ts'
import { publishPage, syncCatalog } from './publish.ts'
import { withGuessedSchema } from './table-schema.ts'
import { updateIndexes } from './update-indexes.ts'

const MAX_INDEXES_PER_PASS = MAX_SCANNED_FIELDS / (MAX_SCHEMA_FIELDS + MAX_SUMMARY_FIELDS)

/** What our own entry points and tests may set, beyond the public options. */
export interface BuildInternals {
  tuning?: Partial<Tuning>
  executor?: TaskExecutor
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
  const executor = internals.executor ?? (await chooseExecutor(store, options))
  const context = new BuildContext(store, executor, options, {
    ...DEFAULT_TUNING,
    ...internals.tuning,
  })
  try {
    // A bad gene file should fail now, not after a long scan.
    const geneTable = options.genes === undefined ? undefined : await import('../genes/gene-table.ts')
    const genes = await geneTable?.loadGenes(options.genes!, store)
    const { indexes, failures } = definition
      ? await updateIndexes([{ definition, isRedefinition: true }], context)
      : await updateAll(context, genes !== undefined)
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
  mayBeEmpty: boolean,
): Promise<{ indexes: IndexReport[]; failures: unknown[] }> {
  const slots = await readAllHeadSlots(context.store)
  if (slots.length === 0 && !mayBeEmpty) {
    throw new UsageError(
      `${context.store.location} has no index yet. Define one with --name, --prefix and --schema.`,
    )
  }
  const indexes: IndexReport[] = []
  const failures: unknown[] = slots.flatMap(({ path, damage }) => {
    if (!damage || damage instanceof NewerFormatError) return damage ?? []
    return new BioIndexError(
      `${path} is damaged. Define that index again with --name, --prefix and --schema.`,
    )
  })
  for (const targets of groupIntoPasses(slots.flatMap(({ head }) => head?.definition ?? []))) {
    try {
      const updated = await updateIndexes(targets, context)
      indexes.push(...updated.indexes)
      failures.push(...updated.failures)
    } catch (error) {
      if (!(error instanceof BioIndexError)) throw error
      failures.push(error)
    }
  }
  return { indexes, failures }
}

function groupIntoPasses(definitions: readonly IndexDefinition[]): Target[][] {
  const passes: Target[][] = []
  for (const definition of definitions) {
    const target = { definition, isRedefinition: false }
    const pass = passes.findLast(([first]) => first!.definition.prefix === definition.prefix)
    if (pass && pass.length < MAX_INDEXES_PER_PASS) pass.push(target)
    else passes.push([target])
  }
  return passes
}
