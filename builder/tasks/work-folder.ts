import { createHash } from 'node:crypto'
import { mapLimited } from '../../shared/concurrency.ts'
import type { Executor, IndexTask, OnAdvance, ResultOf } from '../../shared/indexing/tasks.ts'
import { packageVersion } from '../package-files.ts'
import { WORK_FOLDER } from '../stores/file-policy.ts'
import type { Store } from '../stores/store.ts'
import { receiptPath, type Task, taskAmount, type TaskExecutor } from './run-task.ts'
import { readPackedJson } from './store-workshop.ts'

const REQUESTS_IN_FLIGHT = 16

export function fingerprint(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32)
}

/** Where scans spill. Their files are named by a hash of the task, so a later build finds and reuses them. */
export class WorkFolder implements Executor {
  private readonly store: Store
  private readonly executor: TaskExecutor
  private readonly outputs = new Set<string>()

  constructor(store: Store, executor: TaskExecutor) {
    this.store = store
    this.executor = executor
  }

  /** The task names its files' versions, so changed data never meets old work. */
  pathFor(task: object): string {
    const output = `${WORK_FOLDER}/${fingerprint([packageVersion(), task])}`
    this.outputs.add(output)
    return output
  }

  async run<Kind extends IndexTask>(tasks: Kind[], onAdvance: OnAdvance): Promise<ResultOf<Kind>[]> {
    return (await this.runAny(tasks, onAdvance)) as ResultOf<Kind>[]
  }

  /** Runs the tasks that have no receipt. */
  async runAny(tasks: Task[], onAdvance: OnAdvance): Promise<object[]> {
    if (tasks.length === 0) return []
    if (!tasks.some(task => 'output' in task)) return this.executor.run(tasks, onAdvance)
    const present = new Set((await this.store.list(WORK_FOLDER)).map(({ path }) => path))
    const finished = await mapLimited(tasks, REQUESTS_IN_FLIGHT, async task => {
      if (!('output' in task) || !present.has(receiptPath(task))) return undefined
      const result = await readPackedJson(this.store, receiptPath(task)).catch(() => undefined)
      if (result) onAdvance(taskAmount(task))
      return result as object | undefined
    })
    const unfinished = tasks.filter((_, i) => !finished[i])
    const fresh = (unfinished.length > 0 ? await this.executor.run(unfinished, onAdvance) : []).values()
    const results = finished.map(result => result ?? fresh.next().value)
    const firstGap = results.indexOf(undefined)
    return results.slice(0, firstGap < 0 ? undefined : firstGap) as object[]
  }

  /** Removes the files of these tasks, or of all seen so far; receipts first, so that none outlives its shards. */
  async clear(outputs: Iterable<string> = this.outputs): Promise<void> {
    const cleared = new Set(outputs)
    if (cleared.size === 0) return
    const paths = (await this.store.list(WORK_FOLDER)).map(({ path }) => path)
    const own = paths.filter(path => cleared.has(path.replace(/(\.done|-\d+-\d+\.bin)$/, '')))
    for (const isReceipt of [true, false]) {
      const batch = own.filter(path => path.endsWith('.done') === isReceipt)
      await mapLimited(batch, REQUESTS_IN_FLIGHT, path => this.store.remove(path))
    }
    for (const output of cleared) this.outputs.delete(output)
  }
}
