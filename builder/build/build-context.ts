import type { Pipeline } from '../../shared/indexing/pipeline.ts'
import type { OnAdvance } from '../../shared/indexing/tasks.ts'
import type { Tuning } from '../../shared/indexing/tuning.ts'
import type { Workshop } from '../../shared/indexing/workshop.ts'
import type { Store } from '../stores/store.ts'
import type { TaskExecutor } from '../tasks/run-task.ts'
import { storeWorkshop } from '../tasks/store-workshop.ts'
import { WorkFolder } from '../tasks/work-folder.ts'
import type { BuildOptions } from './options.ts'

/** What the steps of one run of the builder share. */
export class BuildContext implements Pipeline {
  readonly store: Store
  readonly options: BuildOptions
  readonly workshop: Workshop
  readonly executor: WorkFolder
  readonly tuning: Tuning
  /** What the closing report should say was done, beyond indexing. */
  readonly notes: string[] = []
  private readonly warned = new Set<string>()

  constructor(store: Store, executor: TaskExecutor, options: BuildOptions, tuning: Tuning) {
    this.store = store
    this.options = options
    this.workshop = storeWorkshop(store)
    this.executor = new WorkFolder(store, executor)
    this.tuning = tuning
  }

  workPath(task: object): string {
    return this.executor.pathFor(task)
  }

  startStage(stage: string, total: number): OnAdvance {
    const unit = stage === 'merge' ? 'tasks' : 'bytes'
    let done = 0
    const advance: OnAdvance = amount =>
      this.options.onProgress?.({ stage, unit, done: (done += amount), total })
    if (total > 0) advance(0)
    return advance
  }

  note(message: string): void {
    this.notes.push(message)
  }

  /** Says each thing once, though a step may be tried again. */
  readonly warn = (message: string): void => {
    if (!this.warned.has(message)) this.options.onWarning?.(message)
    this.warned.add(message)
  }
}
