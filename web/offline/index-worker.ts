import { messageOf } from '../../shared/errors.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { buildLocalIndex, type LocalIndex, type Progress, type Sample, sampleFields } from './local-build.ts'
import type { LocalData } from './local-data.ts'

/** Without a definition, it asks only for the fields. */
export interface WorkerRequest {
  data: LocalData
  definition?: IndexDefinition
}

export type WorkerMessage = { progress: Progress } | { result: Sample | LocalIndex } | { error: string }

const send = (message: WorkerMessage): void => postMessage(message)

addEventListener('message', ({ data: { data, definition } }: MessageEvent<WorkerRequest>) => {
  const work = definition
    ? buildLocalIndex(data, definition, progress => send({ progress }))
    : sampleFields(data)
  work.then(
    result => send({ result }),
    (error: unknown) => send({ error: messageOf(error) }),
  )
})
