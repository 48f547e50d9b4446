import { mapLimited } from '../concurrency.ts'
import { type MergeResult, type MergeTask, runMergeTask } from './merge/merge-task.ts'
import { runScanTask, type ScanResult, type ScanTask } from './scan/scan-task.ts'
import type { Workshop } from './workshop.ts'

export type IndexTask = ScanTask | MergeTask

export type ResultOf<Task> = Task extends ScanTask ? ScanResult : Task extends MergeTask ? MergeResult : never

/** Hears how much more of a stage is done: stored bytes for a scan, and whole tasks for a merge. */
export type OnAdvance = (amount: number) => void

/** Runs tasks somewhere: here, in threads, or on other machines. */
export interface Executor {
  /** Gives the results in order. They may stop early after one that has a `fault`, but have no gap before it. */
  run<Task extends IndexTask>(tasks: Task[], onAdvance: OnAdvance): Promise<ResultOf<Task>[]>
}

export async function runIndexTask<Task extends IndexTask>(
  task: Task,
  workshop: Workshop,
  onAdvance: OnAdvance,
): Promise<ResultOf<Task>> {
  if (task.kind === 'scan') return (await runScanTask(task, workshop, onAdvance)) as ResultOf<Task>
  const result = await runMergeTask(task, workshop)
  onAdvance(1)
  return result as ResultOf<Task>
}

/** Runs tasks `width` at a time, in order, and starts no more once one has met a bad line. */
export async function runUntilFault<Task, Result extends object>(
  tasks: readonly Task[],
  width: number,
  run: (task: Task) => Promise<Result>,
): Promise<Result[]> {
  let hasFault = false
  const results = await mapLimited(tasks, width, async task => {
    if (hasFault) return undefined
    const result = await run(task)
    hasFault ||= 'fault' in result
    return result
  })
  return results.filter(result => result !== undefined)
}
