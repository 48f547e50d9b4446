import { parentPort, workerData } from 'node:worker_threads'
import { openStore } from '../stores/open-store.ts'
import { type Outcome, runTask, type Task, toOutcome } from './run-task.ts'

export type WorkerMessage = { advance: number } | Outcome

const store = openStore(workerData as string)
const send = (message: WorkerMessage): void => parentPort!.postMessage(message)

parentPort!.on('message', (task: Task) => {
  void toOutcome(async () => runTask(task, await store, advance => send({ advance }))).then(send)
})
