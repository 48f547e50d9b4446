import { parentPort, workerData } from 'node:worker_threads'
import type { Bytes } from '../../shared/format/bytes.ts'
import { type DeflateBlocks, deflateBlocks } from '../compression/bgzf-deflate.ts'
import { openStore } from '../stores/open-store.ts'
import type { Store } from '../stores/store.ts'
import { type Outcome, runTask, type Task, toOutcome } from './run-task.ts'

// A thread either runs tasks or compresses. Tasks send their text back to be compressed in the one pool.

export type ToWorker = { task: Task } | { deflate: Bytes } | { ticket: number; blocks: Bytes }
export type FromWorker = { advance: number } | { ticket: number; text: Bytes } | Outcome

const port = parentPort!
const waiting = new Map<number, (blocks: Bytes) => void>()
let nextTicket = 0
let store: Promise<Store> | undefined

const deflateInPool: DeflateBlocks = text =>
  new Promise(resolve => {
    waiting.set(nextTicket, resolve)
    port.postMessage({ ticket: nextTicket++, text } satisfies FromWorker, [text.buffer])
  })

async function run(task: Task): Promise<object> {
  store ??= openStore(workerData as string)
  return runTask(
    task,
    await store,
    advance => port.postMessage({ advance } satisfies FromWorker),
    deflateInPool,
  )
}

port.on('message', (message: ToWorker) => {
  if ('task' in message) void toOutcome(() => run(message.task)).then(outcome => port.postMessage(outcome))
  else if ('deflate' in message) {
    const blocks = deflateBlocks(message.deflate)
    port.postMessage(blocks, [blocks.buffer])
  } else {
    waiting.get(message.ticket)!(message.blocks)
    waiting.delete(message.ticket)
  }
})
