import { Worker } from 'node:worker_threads'
import { BioIndexError } from '../../shared/errors.ts'
import { type OnAdvance, runUntilFault } from '../../shared/indexing/tasks.ts'
import type { DeflateBlocks } from '../compression/bgzf-deflate.ts'
import { createDeflatePool } from '../compression/deflate-pool.ts'
import { packageFile } from '../package-files.ts'
import type { Store } from '../stores/store.ts'
import { fromOutcome, type Outcome, runTask, type Task, type TaskExecutor } from './run-task.ts'
import type { FromWorker, ToWorker } from './worker.ts'

/** Runs tasks on this machine's cores. Threads start when first needed, and live until `close`. */
export class ThreadPool implements TaskExecutor {
  private readonly store: Store
  private readonly size: number
  private readonly signal: AbortSignal | undefined
  private readonly deflate: DeflateBlocks
  private readonly workers: Worker[] = []
  private readonly idle: Worker[] = []

  constructor(store: Store, size: number, signal: AbortSignal | undefined) {
    this.store = store
    this.size = size
    this.signal = signal
    this.deflate = createDeflatePool(size)
  }

  run(tasks: Task[], onAdvance: OnAdvance): Promise<object[]> {
    // With nothing to run beside it, a task is not worth the start of a thread.
    const runsHere = this.size === 1 || (tasks.length === 1 && this.idle.length === 0)
    return runUntilFault(tasks, this.size, async task => {
      this.signal?.throwIfAborted()
      if (runsHere) return runTask(task, this.store, onAdvance, this.deflate)
      return fromOutcome(await this.runInThread(task, onAdvance))
    })
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map(worker => worker.terminate()))
  }

  private runInThread(task: Task, onAdvance: OnAdvance): Promise<Outcome> {
    const worker = this.idle.pop() ?? this.startWorker()
    return new Promise((resolve, reject) => {
      const onMessage = (message: FromWorker): void => {
        if ('advance' in message) return onAdvance(message.advance)
        if ('ticket' in message) {
          const { ticket, text } = message
          this.deflate(text).then(
            blocks => worker.postMessage({ ticket, blocks } satisfies ToWorker, [blocks.buffer]),
            onEnd,
          )
          return
        }
        worker.off('message', onMessage).off('error', onEnd).off('exit', onEnd)
        this.idle.push(worker)
        resolve(message)
      }
      const onEnd = (cause: unknown): void => {
        const reason = cause instanceof Error ? cause.message : `status ${String(cause)}`
        reject(new BioIndexError(`A worker thread died (${reason}). Try fewer --workers.`, { cause }))
      }
      worker
        .on('message', onMessage)
        .on('error', onEnd)
        .on('exit', onEnd)
        .postMessage({ task } satisfies ToWorker)
    })
  }

  private startWorker(): Worker {
    // The parent's flags, such as --input-type, may not suit a thread.
    const worker = new Worker(packageFile('#worker'), { workerData: this.store.root, execArgv: [] })
    this.workers.push(worker)
    return worker
  }
}
