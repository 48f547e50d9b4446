import { randomUUID } from 'node:crypto'
import { WORK_FOLDER } from '../stores/file-policy.ts'
import type { Store } from '../stores/store.ts'
import type { Sender } from '../tasks/remote-task.ts'
import type { Task } from '../tasks/run-task.ts'
import { packJson, readPackedJson } from '../tasks/store-workshop.ts'

/** Lambda takes and returns at most 6 MB. This leaves room for what surrounds a parcel. */
export const MAX_INLINE_BYTES = 5_000_000

/** A value inside a payload or, if it is too large for one, in a file that the builder removes after the call. */
export type Parcel<Value> = { value: Value } | { path: string }

/** The function's event. It answers with an `Outcome` whose result is a parcel. */
export interface Invocation extends Sender {
  task: Parcel<Task>
  maxInlineBytes: number
}

export async function wrapParcel<Value>(
  value: Value,
  store: Store,
  maxInlineBytes: number,
): Promise<Parcel<Value>> {
  if (Buffer.byteLength(JSON.stringify(value)) <= maxInlineBytes) return { value }
  const path = `${WORK_FOLDER}/parcel-${randomUUID()}.bin`
  await store.write(path, packJson(value))
  return { path }
}

export async function openParcel<Value>(parcel: Parcel<Value>, store: Store): Promise<Value> {
  return 'value' in parcel ? parcel.value : ((await readPackedJson(store, parcel.path)) as Value)
}

export async function discardParcel(parcel: Parcel<unknown>, store: Store): Promise<void> {
  if ('path' in parcel) await store.remove(parcel.path)
}
