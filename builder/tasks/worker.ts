import { parentPort, workerData } from 'node:worker_threads'
import type { Bytes } from '../../shared/format/bytes.ts'
import { type DeflateBlocks, deflateBlocks } from '../compression/bgzf-deflate.ts'
import { openStore } from '../stores/open-store.ts'
import type { Store } from '../stores/store.ts'
import { type Outcome, runTask, type Task, toOutcome } from './run-task.ts'

// A thread either runs tasks or compresses. Tasks send their text back to be compressed in the one pool.

export type ToWorker =
  { id: number; task: Task; overlaps: boolean } | { deflate: Bytes } | { ticket: number; blocks: Bytes }
export type FromWorker =
  { id: number; advance: number } | { id: number; outcome: Outcome } | { ticket: number; text: Bytes }

const port = parentPort!
const waiting = new Map<number, (blocks: Bytes) => void>()
let nextTicket = 0
let store: Promise<Store> | undefined
let lastTask = Promise.resolve()

const deflateInPool: DeflateBlocks = text =>
  new Promise(resolve => {
    waiting.set(nextTicket, resolve)
    port.postMessage({ ticket: nextTicket++, text } satisfies FromWorker, [text.buffer])
  })

async function run(id: number, task: Task): Promise<void> {
  store ??= openStore(workerData as string)
  const onAdvance = (advance: number): void => port.postMessage({ id, advance } satisfies FromWorker)
  const outcome = await toOutcome(async () => runTask(task, await store!, onAdvance, deflateInPool))
  port.postMessage({ id, outcome } satisfies FromWorker)
}

port.on('message', (message: ToWorker) => {
  if ('task' in message) {
    const { id, task } = message
    lastTask = message.overlaps ? run(id, task) : lastTask.then(() => run(id, task))
  } else if ('deflate' in message) {
    const blocks = deflateBlocks(message.deflate)
    port.postMessage(blocks, [blocks.buffer])
  } else {
    waiting.get(message.ticket)!(message.blocks)
    waiting.delete(message.ticket)
  }
})
