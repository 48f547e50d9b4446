import * as errors from '../../shared/errors.ts'
import { type IndexTask, type OnAdvance, runIndexTask } from '../../shared/indexing/tasks.ts'
import type { DeflateBlocks } from '../compression/bgzf-deflate.ts'
import { createDeflatePool } from '../compression/deflate-pool.ts'
import { type CopyTask, runCopyTask } from '../copies/copy-task.ts'
import { type PackTask, runPackTask } from '../copies/pack-task.ts'
import { runSortTask, type SortTask } from '../copies/sort-task.ts'
import type { Store } from '../stores/store.ts'
import { packJson, storeWorkshop } from './store-workshop.ts'

export type Task = IndexTask | CopyTask | SortTask | PackTask

/** Runs tasks somewhere: in threads, or on other machines. Tasks and results are JSON. */
export interface TaskExecutor {
  /** Gives the results in order. They may stop early after one that has a `fault`, but have no gap before it. */
  run(tasks: Task[], onAdvance: OnAdvance): Promise<object[]>
  close(): Promise<void>
}

/** A task's end, as plain data that can cross to another thread or machine. */
export type Outcome = { result: object } | { error: { name: string; message: string; details: object } }

export function receiptPath(task: { output: string }): string {
  return `${task.output}.done`
}

/** What every executor runs. A task that spills leaves a receipt, so that a killed build need not repeat it. */
export async function runTask(
  task: Task,
  store: Store,
  onAdvance: OnAdvance,
  deflate: DeflateBlocks = createDeflatePool(),
): Promise<object> {
  const workshop = storeWorkshop(store)
  if (task.kind === 'copy') return runCopyTask(task, store, deflate, onAdvance)
  if (task.kind === 'pack') return runPackTask(task, store, workshop, deflate).finally(() => onAdvance(1))
  const result = await (task.kind === 'sort'
    ? runSortTask(task, workshop, onAdvance)
    : runIndexTask(task, workshop, onAdvance))
  if ('output' in task && !('fault' in result)) await store.write(receiptPath(task), packJson(result))
  return result
}

/** Whether two such tasks fit in a thread's memory, so that one can work while the other waits for its store. */
export function mayOverlap(task: Task): boolean {
  if (task.kind !== 'merge') return task.kind === 'scan'
  return task.spans.reduce((pages, span) => pages + span.pageBytes.length, 0) <= 1.25 * task.tuning.mergePages
}

/** How much of its stage a whole task is, for executors that hear nothing until it ends. */
export function taskAmount(task: Task): number {
  if (task.kind === 'copy') return task.file.bytes
  return 'pieces' in task ? task.pieces.reduce((sum, { start, end }) => sum + end - start, 0) : 1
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

export function fromOutcome(outcome: Outcome): object {
  if ('result' in outcome) return outcome.result
  const { name, message, details } = outcome.error
  const { UsageError, SourceError, StaleIndexError, FormatError, InputError, BioIndexError } = errors
  const kinds = { UsageError, SourceError, StaleIndexError, FormatError, InputError }
  const Kind = Object.hasOwn(kinds, name) ? kinds[name as keyof typeof kinds] : BioIndexError
  throw Object.assign(new Kind(message), details)
}
