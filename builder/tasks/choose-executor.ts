import { availableParallelism } from 'node:os'
import { UsageError } from '../../shared/errors.ts'
import type { BuildOptions } from '../build/options.ts'
import type { Store } from '../stores/store.ts'
import type { TaskExecutor } from './run-task.ts'
import { ThreadPool } from './thread-pool.ts'

const MAX_WORKERS = 1024
const DEFAULT_INVOCATIONS = 64

function workerCount(workers: number): number {
  if (Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS) return workers
  throw new UsageError(`The number of workers must be a whole number from 1 to ${MAX_WORKERS}.`)
}

export async function chooseExecutor(
  store: Store,
  options: BuildOptions,
  mayBlock: boolean,
): Promise<TaskExecutor> {
  const { lambdaFunction, workers } = options
  if (lambdaFunction === undefined)
    return new ThreadPool(store, workerCount(workers ?? availableParallelism()), {
      signal: options.signal,
      mayBlock,
    })
  if (!lambdaFunction) throw new UsageError("The Lambda function's name is empty.")
  if (!store.root.startsWith('s3://'))
    throw new UsageError(`Lambda cannot read the folder ${store.root}. Give an s3:// root.`)
  const width = workerCount(workers ?? DEFAULT_INVOCATIONS)
  const { LambdaFunction } = await import('../lambda/lambda-function.ts')
  const { LambdaExecutor } = await import('../lambda/lambda-executor.ts')
  return new LambdaExecutor(store, new LambdaFunction(lambdaFunction, width, options), width)
}
