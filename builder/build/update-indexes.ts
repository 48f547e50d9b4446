import { randomBytes } from 'node:crypto'
import { SourceError } from '../../shared/errors.ts'
import type { Head, IndexDefinition } from '../../shared/format/head.ts'
import { reviewFiles, type SurveyedFile } from '../../shared/indexing/findings.ts'
import {
  type IndexJob,
  isSameInput,
  type ScannedIndex,
  scanIndexes,
  writeIndex,
} from '../../shared/indexing/pipeline.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import { parseSchema } from '../../shared/schema/schema.ts'
import type { BuildContext } from './build-context.ts'
import { listDataFiles } from './data-files.ts'
import { headPathOf } from './definition.ts'
import { checkFieldsEarly } from './early-check.ts'
import { type HeadSlot, readHeadSlot, swapHead } from './heads.ts'
import { saveManifest } from './manifest.ts'
import type { IndexReport } from './options.ts'
import { isLostIndexFile, listLeaves, openPublished, previousFiles } from './previous-build.ts'

const MAX_ATTEMPTS = 8

export interface Target {
  definition: IndexDefinition
  /** The user gave the definition just now. Otherwise it was read from the head, and yields to a newer one. */
  isRedefinition: boolean
}

/** Brings indexes over one prefix up to date, in one pass over the data. */
export async function updateIndexes(
  targets: readonly Target[],
  context: BuildContext,
): Promise<IndexReport[]> {
  const reports = new Map<Target, IndexReport | undefined>()
  const distrusted = new Set<string>()
  for (let attempt = 1; ; attempt++) {
    const pending = targets.filter(target => !reports.has(target))
    if (pending.length === 0) break
    if (attempt > MAX_ATTEMPTS)
      throw new SourceError('Other builders keep changing this index. Run the build again.')
    const plans = await planUpdates(pending, reports, distrusted, context)
    try {
      for (const { job } of plans) {
        if (!context.options.skipFieldCheck) await checkFieldsEarly(job, context.workshop, context.tuning)
      }
      for (const [i, scanned] of (
        await scanIndexes(
          plans.map(({ job }) => job),
          context,
        )
      ).entries()) {
        const report = await publishIndex(scanned, plans[i]!.slot, context)
        // Without a report another builder published first, and the next attempt starts from its result.
        if (report) reports.set(plans[i]!.target, report)
      }
    } catch (error) {
      // The previous build or some old work is damaged, or a racing builder has cleared work that we shared.
      if (!isLostIndexFile(error) || attempt === MAX_ATTEMPTS) throw error
      for (const { job } of plans) if (job.previous && attempt > 1) distrusted.add(job.previous.build)
      await context.executor.clear()
    }
  }
  await context.executor.clear()
  return targets.flatMap(target => reports.get(target) ?? [])
}

interface Plan {
  target: Target
  slot: HeadSlot
  job: IndexJob
}

/** Reports the targets that need no work, and plans the others. */
async function planUpdates(
  targets: readonly Target[],
  reports: Map<Target, IndexReport | undefined>,
  distrusted: ReadonlySet<string>,
  context: BuildContext,
): Promise<Plan[]> {
  const { store } = context
  // Heads are read before the listing, so that a builder with an older listing loses the swap.
  const slots = await Promise.all(
    targets.map(({ definition }) => readHeadSlot(store, headPathOf(definition))),
  )
  const listed = await listDataFiles(store, targets[0]!.definition.prefix, context.warn)
  const plans: Plan[] = []
  for (const [i, target] of targets.entries()) {
    const { definition } = target
    const slot = slots[i]!
    const { head } = slot
    const isSameDefinition = JSON.stringify(head?.definition) === JSON.stringify(definition)
    if (!target.isRedefinition && !isSameDefinition) {
      reports.set(target, undefined)
      continue
    }
    const mayReuse = head && !context.options.rebuild && !distrusted.has(head.build)
    const oldFiles = mayReuse ? await previousFiles(store, head, definition) : undefined
    const files = listed.map(({ path, bytes, version }): InputFile => ({ path, bytes, version }))
    if (
      head &&
      isSameDefinition &&
      oldFiles?.length === files.length &&
      oldFiles.every((old, n) => isSameInput(old, files[n]!))
    ) {
      reports.set(target, toReport(head, oldFiles, undefined))
      continue
    }
    const previous = head && oldFiles && (await loadPrevious(context, slot.path, head, oldFiles))
    plans.push({ target, slot, job: { definition, build: newBuildName(), files, previous } })
  }
  return plans
}

async function loadPrevious(
  { store }: BuildContext,
  path: string,
  head: Head,
  files: SurveyedFile[],
): Promise<IndexJob['previous']> {
  try {
    return { build: head.build, files, leaves: await listLeaves(await openPublished(store, head, path)) }
  } catch (error) {
    if (isLostIndexFile(error)) return undefined
    throw error
  }
}

async function publishIndex(
  scanned: ScannedIndex,
  slot: HeadSlot,
  context: BuildContext,
): Promise<IndexReport | undefined> {
  const { head, warnings } = await writeIndex(scanned, context)
  head.indexBytes += await saveManifest(context.store, head.build, { files: scanned.files })
  context.options.signal?.throwIfAborted()
  if (!(await swapHead(context.store, slot, head))) return undefined
  for (const warning of [...scanned.findings.warnings, ...warnings])
    context.warn(`${head.definition.name}: ${warning}`)
  return toReport(head, scanned.files, scanned.scannedBytes)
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
    skipped: reviewFiles(definition, schema, files).skipped,
    indexBytes,
    example,
  }
}

/** Sorts by time, and cannot collide. */
export function newBuildName(): string {
  return `${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}-${randomBytes(6).toString('hex')}`
}
