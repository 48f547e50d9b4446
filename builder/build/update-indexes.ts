import { InputError, SourceError } from '../../shared/errors.ts'
import type { Head } from '../../shared/format/head.ts'
import { type Findings, reviewFiles, type SurveyedFile } from '../../shared/indexing/findings.ts'
import { type ScannedIndex, scanIndexes, writeIndex } from '../../shared/indexing/pipeline.ts'
import { parseSchema } from '../../shared/schema/schema.ts'
import type { Store, StoredFile } from '../stores/store.ts'
import type { BuildContext } from './build-context.ts'
import { listDataFiles } from './data-files.ts'
import { swapHead } from './heads.ts'
import { saveManifest } from './manifest.ts'
import type { IndexReport } from './options.ts'
import { type Plan, planUpdates, type Target } from './plan.ts'
import { isLostIndexFile } from './previous-build.ts'

const MAX_ATTEMPTS = 8

type BuildPlan = Extract<Plan, { kind: 'build' }>

/** Brings indexes over one prefix up to date, in one pass over the data. */
export async function updateIndexes(
  targets: readonly Target[],
  context: BuildContext,
): Promise<{ indexes: IndexReport[]; failures: InputError[] }> {
  const failures: InputError[] = []
  const reports = new Map<Target, IndexReport | undefined>()
  const distrusted = new Set<string>()
  for (let attempt = 1; reports.size < targets.length; attempt++) {
    if (attempt > MAX_ATTEMPTS)
      throw new SourceError(
        'The data, or the index, keeps changing. Build again once other jobs have finished.',
      )
    const pending = targets.filter(target => !reports.has(target))
    const builds = new Map<Target, BuildPlan>()
    try {
      for (const [i, plan] of (await planUpdates(pending, distrusted, context)).entries()) {
        if (plan.kind === 'build') builds.set(pending[i]!, plan)
        else
          reports.set(
            pending[i]!,
            plan.kind === 'current' ? toReport(plan.head, plan.files, undefined) : undefined,
          )
      }
      const scanned = await scanIndexes(
        Array.from(builds.values(), ({ job }) => job),
        context,
      )
      for (const [target, plan] of builds) {
        const own = scanned.shift()!
        // A guess that an absent alternative is a slip is made only when the user has just typed it.
        const isLenient = !target.isRedefinition || !!context.options.skipFieldCheck
        let findings: Findings
        try {
          findings = reviewFiles(plan.job.definition, own.files, isLenient)
        } catch (error) {
          if (!(error instanceof InputError)) throw error
          failures.push(
            target.isRedefinition ? error : new InputError(`${target.definition.name}: ${error.message}`),
          )
          reports.set(target, undefined)
          continue
        }
        const report = await publishIndex(own, findings, plan, isLenient, context)
        // Without a report another builder published first, or the data changed; the next attempt sees either.
        if (report) reports.set(target, report)
      }
    } catch (error) {
      if (!isLostIndexFile(error) || attempt === MAX_ATTEMPTS) throw error
      // A racing builder may have cleared work that we shared. If that was not it, the previous build is damaged.
      for (const { job } of builds.values())
        if (job.previous && attempt > 1) distrusted.add(job.previous.build)
      await context.executor.clear()
    }
  }
  await context.executor.clear()
  return { indexes: targets.flatMap(target => reports.get(target) ?? []), failures }
}

async function publishIndex(
  scanned: ScannedIndex,
  findings: Findings,
  { slot, listed, copied }: BuildPlan,
  isLenient: boolean,
  context: BuildContext,
): Promise<IndexReport | undefined> {
  const { head, warnings } = await writeIndex(scanned, findings, context)
  if (head.definition.text) {
    const { addTextIndex } = await import('../search/text-index.ts')
    await addTextIndex(head, scanned.files, !isLenient, context)
  }
  if (scanned.files.some(({ table }) => table?.kind === 'gff')) {
    const { addModels } = await import('../gff/add-models.ts')
    warnings.push(...(await addModels(head, scanned.files, context)))
  }
  head.indexBytes += await saveManifest(context.store, head.build, { files: scanned.files, copied })
  context.options.signal?.throwIfAborted()
  if (await hasLostFiles(context.store, head.definition.prefix, listed)) return undefined
  if (!(await swapHead(context.store, slot, head))) return undefined
  for (const warning of [...findings.warnings, ...warnings])
    context.warn(`${head.definition.name}: ${warning}`)
  return toReport(head, scanned.files, scanned.scannedBytes)
}

/** Files that went or changed during the build would make the new index stale from its first moment. */
async function hasLostFiles(store: Store, prefix: string, indexed: readonly StoredFile[]): Promise<boolean> {
  const versions = new Map(
    (await listDataFiles(store, prefix, () => {})).map(({ path, version }) => [path, version]),
  )
  return indexed.some(({ path, version }) => versions.get(path) !== version)
}

function toReport(head: Head, files: SurveyedFile[], scannedBytes: number | undefined): IndexReport {
  const { definition, dataBytes, records, indexedRecords, indexBytes, example } = head
  const schema = parseSchema(definition.schema)
  return {
    name: definition.name,
    arity: schema.arity,
    schema: schema.text,
    changed: scannedBytes !== undefined,
    files: files.length,
    dataBytes,
    scannedBytes: scannedBytes ?? 0,
    records,
    indexedRecords,
    skipped: reviewFiles(definition, files, true).skipped,
    indexBytes,
    example,
  }
}
