import { UsageError } from '../../shared/errors.ts'
import { openSendersStore } from '../tasks/remote-task.ts'
import { runTask, toOutcome } from '../tasks/run-task.ts'
import { type Invocation, openParcel, wrapParcel } from './parcel.ts'

/** Runs one task of `build-static-index --use-lambda`. The event and the reply are private to each release. */
export function handler(event: unknown): Promise<unknown> {
  return toOutcome(async () => {
    if (!isInvocation(event)) {
      throw new UsageError(
        'This function takes tasks on an s3:// root, from build-static-index --use-lambda.',
      )
    }
    const store = await openSendersStore(event, 'the Lambda function')
    const result = await runTask(await openParcel(event.task, store), store, () => {})
    return wrapParcel(result, store, event.maxInlineBytes)
  })
}

/** A folder as the root would let a caller read the function's own disk. */
function isInvocation(event: unknown): event is Invocation {
  const { version, root } = (event ?? {}) as Partial<Invocation>
  return typeof version === 'string' && typeof root === 'string' && root.startsWith('s3://')
}
