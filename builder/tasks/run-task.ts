import * as errors from '../../shared/errors.ts'
import { type IndexTask, type OnAdvance, type ResultOf, runIndexTask } from '../../shared/indexing/tasks.ts'
import type { Store } from '../stores/store.ts'
import { packJson, storeWorkshop } from './store-workshop.ts'

export type Task = IndexTask

/** A task's end, as plain data that can cross to another thread or machine. */
export type Outcome = { result: object } | { error: { name: string; message: string; details: object } }

export function receiptPath(task: { output: string }): string {
  return `${task.output}.done`
}

/** What every executor runs. A finished scan leaves a receipt, so that a killed build need not repeat it. */
export async function runTask<Kind extends Task>(
  task: Kind,
  store: Store,
  onAdvance: OnAdvance,
): Promise<ResultOf<Kind>> {
  const result = await runIndexTask(task, storeWorkshop(store), onAdvance)
  if (task.kind === 'scan' && !('fault' in result)) await store.write(receiptPath(task), packJson(result))
  return result
}

export async function toOutcome(work: () => Promise<object>): Promise<Outcome> {
  try {
    return { result: await work() }
  } catch (error) {
    const isOurs = error instanceof errors.BioIndexError
    const details = isOurs ? Object.fromEntries(Object.entries(error)) : {}
    return { error: { name: isOurs ? error.name : 'Error', message: errors.messageOf(error), details } }
  }
}

export function fromOutcome<Kind extends Task>(outcome: Outcome): ResultOf<Kind> {
  if ('result' in outcome) return outcome.result as ResultOf<Kind>
  const { name, message, details } = outcome.error
  const { UsageError, SourceError, StaleIndexError, FormatError, InputError, BioIndexError } = errors
  const kinds = { UsageError, SourceError, StaleIndexError, FormatError, InputError }
  const Kind = Object.hasOwn(kinds, name) ? kinds[name as keyof typeof kinds] : BioIndexError
  throw Object.assign(new Kind(message), details)
}
