import type { Sender } from '../tasks/remote-task.ts'
import type { Outcome, Task } from '../tasks/run-task.ts'

// The lines of JSON that pass through static_bioindex.py. Change PROTOCOL here and there when they change.

export const PROTOCOL = 1

/** The job's first line to the builder. Only tests set `tuning`. */
export interface Greeting {
  protocol: number
  tuning: object
}

/** From the builder to the job. One `TaskLine` follows for each task. */
export interface StageStart {
  tasks: number
  partitions: number
}

/** From the job to the builder. Unless Spark gave up, one `ResultLine` follows for each task, in order. */
export interface StageEnd {
  failure?: string
}

export interface TaskLine extends Sender {
  task: Task
}

/** The job fails the Spark task on seeing `retry`, so that Spark's own rules decide on another attempt. */
export type ResultLine = Outcome | { retry: string }

/** JSON leaves these two separators bare, and `readline` in newer Nodes ends a line at them. */
export function toLine(message: StageStart | TaskLine | ResultLine): string {
  return `${JSON.stringify(message).replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029')}\n`
}
