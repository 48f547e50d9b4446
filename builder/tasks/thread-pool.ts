import { setImmediate as nextTurn } from 'node:timers/promises'
import { type OnAdvance, runUntilFault } from '../../shared/indexing/tasks.ts'
import type { DeflateBlocks } from '../compression/bgzf-deflate.ts'
import { createDeflatePool } from '../compression/deflate-pool.ts'
import { FolderStore } from '../stores/folder.ts'
import type { Store } from '../stores/store.ts'
import { mayOverlap, runTask, type Task, type TaskExecutor } from './run-task.ts'
import { TaskThread } from './task-thread.ts'

/** With more threads than this to feed, the main thread has no time for tasks of its own. */
const MAX_SIZE_WITH_MAIN_THREAD = 4

export interface PoolOptions {
  signal: AbortSignal | undefined
  /** Nothing else needs the main thread, so it may run tasks too. That saves the start of a thread. */
  mayBlock: boolean
}

/** A thread's share of one stage. */
interface Lane {
  run(task: Task): Promise<object>
  held: number
  mostHeld: number
}

/** Runs tasks on this machine's cores. Threads start when first needed, and live until `close`. */
export class ThreadPool implements TaskExecutor {
  private readonly store: Store
  private readonly size: number
  private readonly options: PoolOptions
  private readonly deflate: DeflateBlocks
  private readonly threads: TaskThread[] = []
  private readonly runningHere = new Set<Promise<object>>()

  constructor(store: Store, size: number, options: PoolOptions) {
    this.store = store
    this.size = size
    this.options = options
    this.deflate = createDeflatePool(size)
  }

  run(tasks: Task[], onAdvance: OnAdvance): Promise<object[]> {
    const lanes = this.lanesFor(tasks, onAdvance)
    const width = lanes.reduce((sum, lane) => sum + lane.mostHeld, 0)
    return runUntilFault(tasks, width, async task => {
      this.options.signal?.throwIfAborted()
      const lane = lanes
        .filter(({ held, mostHeld }) => held < mostHeld)
        .reduce((a, b) => (b.held < a.held ? b : a))
      lane.held++
      return lane.run(task).finally(() => lane.held--)
    })
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.runningHere, ...this.threads.map(thread => thread.close())])
  }

  private lanesFor(tasks: Task[], onAdvance: OnAdvance): Lane[] {
    const { size, threads, store } = this
    const isBrief = tasks.every(({ kind }) => kind === 'scan' || kind === 'merge')
    // On a local disk, the memory for a second task costs more than the waiting that it would hide.
    const overlaps = !(store instanceof FolderStore) && tasks.every(mayOverlap)
    const here = { run: (task: Task) => this.runHere(task, onAdvance), held: 0, mostHeld: overlaps ? 2 : 1 }
    // With nothing to run beside it, a task is not worth the start of a thread.
    if (size === 1 || (tasks.length === 1 && threads.length === 0)) return [here]

    const lanes = isBrief && this.options.mayBlock && size <= MAX_SIZE_WITH_MAIN_THREAD ? [here] : []
    for (let i = 0; lanes.length < Math.min(size, tasks.length); i++) {
      const thread = (threads[i] ??= new TaskThread(store.root, this.deflate))
      // A second task keeps a thread busy while the main one is. Behind a long task, it could wait for minutes.
      lanes.push({ run: task => thread.run(task, overlaps, onAdvance), held: 0, mostHeld: isBrief ? 2 : 1 })
    }
    return lanes
  }

  private runHere(task: Task, onAdvance: OnAdvance): Promise<object> {
    // Two turns pass through the phase in which the threads' messages are taken, and their next tasks sent.
    const running = nextTurn()
      .then(() => nextTurn())
      .then(() => runTask(task, this.store, onAdvance, this.deflate))
      .finally(() => this.runningHere.delete(running))
    this.runningHere.add(running)
    return running
  }
}
