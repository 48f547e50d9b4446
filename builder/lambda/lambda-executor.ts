import { BioIndexError } from '../../shared/errors.ts'
import { type OnAdvance, runUntilFault } from '../../shared/indexing/tasks.ts'
import type { Store } from '../stores/store.ts'
import { senderFor } from '../tasks/remote-task.ts'
import { fromOutcome, type Outcome, type Task, taskAmount, type TaskExecutor } from '../tasks/run-task.ts'
import type { LambdaFunction } from './lambda-function.ts'
import {
  discardParcel,
  type Invocation,
  MAX_INLINE_BYTES,
  openParcel,
  type Parcel,
  wrapParcel,
} from './parcel.ts'

/** Runs each task as one invocation, `width` at a time. */
export class LambdaExecutor implements TaskExecutor {
  private readonly store: Store
  private readonly lambda: LambdaFunction
  private readonly width: number
  private readonly maxInlineBytes: number

  constructor(store: Store, lambda: LambdaFunction, width: number, maxInlineBytes = MAX_INLINE_BYTES) {
    this.store = store
    this.lambda = lambda
    this.width = width
    this.maxInlineBytes = maxInlineBytes
  }

  run(tasks: Task[], onAdvance: OnAdvance): Promise<object[]> {
    return runUntilFault(tasks, this.width, async task => {
      const parcel = await this.invoke(task)
      const result = await openParcel(parcel, this.store)
      await discardParcel(parcel, this.store)
      onAdvance(taskAmount(task))
      return result
    })
  }

  close(): Promise<void> {
    this.lambda.close()
    return Promise.resolve()
  }

  private async invoke(task: Task): Promise<Parcel<object>> {
    const { store, lambda, maxInlineBytes } = this
    const parcel = await wrapParcel(task, store, maxInlineBytes)
    const event: Invocation = { ...senderFor(store), task: parcel, maxInlineBytes }
    const reply = await lambda.invoke(event).finally(() => discardParcel(parcel, store))
    if (isOutcome(reply)) return fromOutcome(reply) as Parcel<object>
    throw new BioIndexError(
      `The Lambda function ${lambda.name} gave an unknown reply. Its handler must be that of static-bioindex/lambda.`,
    )
  }
}

function isOutcome(reply: unknown): reply is Outcome {
  const { result, error } = (reply ?? {}) as {
    result?: { value?: unknown; path?: unknown }
    error?: { details?: unknown }
  }
  return (result?.value ?? result?.path ?? error?.details) !== undefined
}
