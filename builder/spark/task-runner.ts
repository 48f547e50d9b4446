import { createInterface } from 'node:readline'
import { printResult } from '../commands/program.ts'
import { openSendersStore } from '../tasks/remote-task.ts'
import { type Outcome, runTask, toOutcome } from '../tasks/run-task.ts'
import { type ResultLine, type TaskLine, toLine } from './messages.ts'

/** The far end of `RDD.pipe`: one line out for each line in. */
export async function runPipedTasks(): Promise<void> {
  for await (const line of createInterface({ input: process.stdin })) {
    const { task, ...sender } = JSON.parse(line) as TaskLine
    const outcome = await toOutcome(async () =>
      runTask(task, await openSendersStore(sender, 'a Spark executor'), () => {}),
    )
    await printResult(toLine(toResultLine(outcome)))
  }
}

/** Another attempt may cure trouble with the store. The builder itself deals with bad data and missing files. */
function toResultLine(outcome: Outcome): ResultLine {
  if ('result' in outcome) return outcome
  const { name, message, details } = outcome.error
  const isMissing = 'status' in details && details.status === 404
  return name === 'Error' || (name === 'SourceError' && !isMissing) ? { retry: message } : outcome
}
