import type { IndexDefinition } from '../../shared/format/head.ts'
import type { WorkerMessage, WorkerRequest } from './index-worker.ts'
// oxlint-disable-next-line import/default
import IndexWorker from './index-worker.ts?worker&inline'
import type { LocalIndex, Progress, Sample } from './local-build.ts'
import type { LocalData } from './local-data.ts'

export function sampleInWorker(data: LocalData, signal: AbortSignal): Promise<Sample> {
  return call({ data }, signal, () => {}) as Promise<Sample>
}

export function buildInWorker(
  data: LocalData,
  definition: IndexDefinition,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<LocalIndex> {
  return call({ data, definition }, signal, onProgress) as Promise<LocalIndex>
}

/** Each call has a worker of its own, so that ending it cancels at once and frees its memory. */
async function call(
  request: WorkerRequest,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<unknown> {
  signal.throwIfAborted()
  const worker = new IndexWorker()
  try {
    return await new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason))
      worker.onerror = () =>
        reject(new Error('The browser could not run the indexer. Run build-static-index on the folder.'))
      worker.onmessage = ({ data: message }: MessageEvent<WorkerMessage>) => {
        if ('progress' in message) onProgress(message.progress)
        else if ('error' in message) reject(new Error(message.error))
        else resolve(message.result)
      }
      worker.postMessage(request)
    })
  } finally {
    worker.terminate()
  }
}
