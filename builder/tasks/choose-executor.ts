import { availableParallelism } from 'node:os'
import { UsageError } from '../../shared/errors.ts'
import type { BuildOptions } from '../build/options.ts'
import type { Store } from '../stores/store.ts'
import type { TaskExecutor } from './run-task.ts'
import { ThreadPool } from './thread-pool.ts'

const MAX_WORKERS = 1024

function workerCount({ workers = availableParallelism() }: BuildOptions): number {
  if (Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS) return workers
  throw new UsageError(`The number of workers must be a whole number from 1 to ${MAX_WORKERS}.`)
}

export async function chooseExecutor(store: Store, options: BuildOptions): Promise<TaskExecutor> {
  return new ThreadPool(store, workerCount(options), options.signal)
}
