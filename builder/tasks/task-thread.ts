import { Worker } from 'node:worker_threads'
import { BioIndexError } from '../../shared/errors.ts'
import type { OnAdvance } from '../../shared/indexing/tasks.ts'
import type { DeflateBlocks } from '../compression/bgzf-deflate.ts'
import { packageFile } from '../package-files.ts'
import { fromOutcome, type Outcome, type Task } from './run-task.ts'
import type { FromWorker, ToWorker } from './worker.ts'

interface Sent {
  onAdvance: OnAdvance
  resolve(outcome: Outcome): void
  reject(error: unknown): void
}

/** A worker thread, and the tasks that it has been sent. */
export class TaskThread {
  private readonly worker: Worker
  private readonly deflate: DeflateBlocks
  private readonly sent = new Map<number, Sent>()
  private nextId = 0
  private death: BioIndexError | undefined

  constructor(root: string, deflate: DeflateBlocks) {
    this.deflate = deflate
    // The parent's flags, such as --input-type, may not suit a thread.
    this.worker = new Worker(packageFile('#worker'), { workerData: root, execArgv: [] })
      .on('message', (message: FromWorker) => this.receive(message))
      .on('error', this.die)
      .on('exit', this.die)
  }

  /** Unless it `overlaps`, a task waits for the one that was sent before. */
  async run(task: Task, overlaps: boolean, onAdvance: OnAdvance): Promise<object> {
    if (this.death) throw this.death
    const id = this.nextId++
    const outcome = new Promise<Outcome>((resolve, reject) =>
      this.sent.set(id, { onAdvance, resolve, reject }),
    )
    this.worker.postMessage({ id, task, overlaps } satisfies ToWorker)
    return fromOutcome(await outcome.finally(() => this.sent.delete(id)))
  }

  async close(): Promise<void> {
    await this.worker.terminate()
  }

  private receive(message: FromWorker): void {
    if ('ticket' in message) {
      const { ticket, text } = message
      this.deflate(text).then(
        blocks => this.worker.postMessage({ ticket, blocks } satisfies ToWorker, [blocks.buffer]),
        this.die,
      )
    } else if ('advance' in message) this.sent.get(message.id)?.onAdvance(message.advance)
    else this.sent.get(message.id)?.resolve(message.outcome)
  }

  private readonly die = (cause: unknown): void => {
    const reason = cause instanceof Error ? cause.message : `status ${String(cause)}`
    this.death ??= new BioIndexError(`A worker thread died (${reason}). Try fewer --workers.`, { cause })
    for (const sent of this.sent.values()) sent.reject(this.death)
  }
}
