import { availableParallelism } from 'node:os'
import { Worker } from 'node:worker_threads'
import type { Bytes } from '../../shared/format/bytes.ts'
import { packageFile } from '../package-files.ts'
import { type DeflateBlocks, deflateBlocks } from './bgzf-deflate.ts'

/** Less than this is compressed sooner than a thread could start. */
const SMALL_BYTES = 256 * 1024
const IDLE_MS = 1000

interface Job {
  text: Bytes
  resolve(blocks: Bytes): void
  reject(error: unknown): void
}

/** A fixed number of threads that compress for any number of outputs. Idle threads end by themselves. */
export function createDeflatePool(size = availableParallelism()): DeflateBlocks {
  const queue: Job[] = []
  const idle = new Map<Worker, NodeJS.Timeout>()
  let running = 0

  const rest = (worker: Worker): void => {
    const end = (): void => {
      idle.delete(worker)
      void worker.terminate()
    }
    idle.set(worker, setTimeout(end, IDLE_MS).unref())
    worker.unref()
  }
  const wake = (): Worker => {
    for (const [worker, timer] of idle) {
      clearTimeout(timer)
      idle.delete(worker)
      worker.ref()
      return worker
    }
    return new Worker(packageFile('#worker'), { execArgv: [] })
  }
  const dispatch = (): void => {
    const job = running < size ? queue.shift() : undefined
    if (!job) return
    running++
    const worker = wake()
    const finish = (): void => {
      worker.removeAllListeners('message').removeAllListeners('error')
      running--
    }
    worker.on('error', error => {
      finish()
      job.reject(error)
      dispatch()
    })
    worker.on('message', (blocks: Bytes) => {
      finish()
      rest(worker)
      job.resolve(blocks)
      dispatch()
    })
    worker.postMessage({ deflate: job.text }, [job.text.buffer])
  }

  return text =>
    new Promise((resolve, reject) => {
      if (text.length < SMALL_BYTES) return resolve(deflateBlocks(text))
      queue.push({ text, resolve, reject })
      dispatch()
    })
}
