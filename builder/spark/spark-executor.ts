import { createInterface, type Interface } from 'node:readline'
import { BioIndexError, UsageError } from '../../shared/errors.ts'
import type { OnAdvance } from '../../shared/indexing/tasks.ts'
import type { BuildInternals } from '../build/build.ts'
import type { BuildOptions } from '../build/options.ts'
import { printResult } from '../commands/program.ts'
import { openStore } from '../stores/open-store.ts'
import { type Sender, senderFor } from '../tasks/remote-task.ts'
import { fromOutcome, type Outcome, type Task, taskAmount, type TaskExecutor } from '../tasks/run-task.ts'
import { type Greeting, PROTOCOL, type StageEnd, toLine } from './messages.ts'

/** Makes a build hand its tasks to the PySpark job that started this process. */
export async function connectToSparkJob(root: string, options: BuildOptions): Promise<BuildInternals> {
  if (options.lambdaFunction !== undefined) throw new UsageError('The Spark job cannot also use Lambda.')
  const executor = new SparkExecutor(senderFor(await openStore(root)), options.workers ?? Infinity)
  const { protocol, tuning } = await executor.receive<Greeting>()
  if (protocol !== PROTOCOL) {
    throw new BioIndexError(
      'static_bioindex.py is from another release. Use the one in the installed package.',
    )
  }
  return { executor, tuning }
}

/** Writes each stage's tasks to stdout, and reads their outcomes from stdin. */
class SparkExecutor implements TaskExecutor {
  private readonly sender: Sender
  private readonly maxPartitions: number
  private readonly input: Interface = createInterface({ input: process.stdin })
  private readonly lines: AsyncIterator<string> = this.input[Symbol.asyncIterator]()
  private lastStage: Promise<unknown> = Promise.resolve()

  constructor(sender: Sender, maxPartitions: number) {
    this.sender = sender
    this.maxPartitions = maxPartitions
  }

  async run(tasks: Task[], onAdvance: OnAdvance): Promise<object[]> {
    if (tasks.length === 0) return []
    // Stages share one pipe, so they take turns.
    const stage = this.lastStage.then(() => this.exchange(tasks))
    this.lastStage = stage.catch(() => {})
    const results: object[] = []
    for (const outcome of await stage) {
      const result = fromOutcome(outcome)
      results.push(result)
      if ('fault' in result) return results
    }
    onAdvance(tasks.reduce((sum, task) => sum + taskAmount(task), 0))
    return results
  }

  close(): Promise<void> {
    this.input.close()
    return Promise.resolve()
  }

  async receive<Message>(): Promise<Message> {
    const line = await this.lines.next()
    if (line.done) throw new BioIndexError('The Spark job ended before the build did.')
    return JSON.parse(line.value) as Message
  }

  private async exchange(tasks: Task[]): Promise<Outcome[]> {
    await printResult(toLine({ tasks: tasks.length, partitions: Math.min(tasks.length, this.maxPartitions) }))
    for (const task of tasks) await printResult(toLine({ ...this.sender, task }))
    const { failure } = await this.receive<StageEnd>()
    if (failure !== undefined) throw new BioIndexError(`A Spark task failed: ${failure}`)
    const outcomes: Outcome[] = []
    while (outcomes.length < tasks.length) outcomes.push(await this.receive<Outcome>())
    return outcomes
  }
}
