// Runs in Chromium. Each client answers in its own natural form, and the timer stops before any is put into words.

import { TabixIndexedFile } from '@gmod/tabix'
import {
  asyncBufferFromUrl,
  type FileMetaData,
  type ParquetQueryFilter,
  parquetMetadataAsync,
  parquetReadObjects,
} from 'hyparquet'
import { open } from '../../shared/client.ts'

export type Question = { chromosome: string; start: number; end: number } | { id: string }

export type ClientSpec =
  | { kind: 'ours'; url: string; index: string }
  | { kind: 'tabix'; url: string }
  | { kind: 'parquet'; url: string; fileBytes: number; footerBytes: number }

export interface Trial {
  client: ClientSpec
  /** Asked before the timer starts. */
  warmUp: Question[]
  questions: Question[]
}

type Ask = (question: Question) => Promise<unknown[]>

const VAR_ID_COLUMN = 2

function connect(spec: ClientSpec): Ask {
  if (spec.kind === 'ours') {
    const db = open(spec.url)
    return async question => {
      const args =
        'id' in question ? [question.id] : ['T2D', `${question.chromosome}:${question.start}-${question.end}`]
      const records: unknown[] = []
      for await (const record of (await db).query(spec.index, args)) records.push(record)
      return records
    }
  }
  return spec.kind === 'tabix' ? connectTabix(spec.url) : connectParquet(spec)
}

/** It gives lines, which it does not split or parse. */
function connectTabix(url: string): Ask {
  const file = new TabixIndexedFile({ url })
  return async question => {
    if ('id' in question) throw new Error('tabix has no index by ID.')
    const lines: string[] = []
    await file.getLines(question.chromosome, question.start - 1, question.end - 1, line => lines.push(line))
    return lines
  }
}

/** It is told the sizes of the file and its footer, which saves it two round trips. */
function connectParquet({ url, fileBytes, footerBytes }: Extract<ClientSpec, { kind: 'parquet' }>): Ask {
  let metadata: FileMetaData | undefined
  return async question => {
    // Chromium makes cacheable ranges of one URL wait for each other.
    const file = await asyncBufferFromUrl({ url, byteLength: fileBytes, requestInit: { cache: 'no-store' } })
    metadata ??= await parquetMetadataAsync(file, { initialFetchSize: footerBytes })
    const filter: ParquetQueryFilter =
      'id' in question
        ? { dbSNP: { $eq: question.id } }
        : { chromosome: { $eq: question.chromosome }, position: { $gte: question.start, $lt: question.end } }
    return parquetReadObjects({ file, metadata, filter })
  }
}

/** Gives the variants of all the answers, in order. `onWarm` is called just before the timer starts. */
export async function runTrial(
  { client, warmUp, questions }: Trial,
  onWarm: () => Promise<void>,
): Promise<{ seconds: number; varIds: string }> {
  let ask: Ask | undefined
  for (const question of warmUp) await (ask ??= connect(client))(question)
  await onWarm()
  const startMs = performance.now()
  const answers: unknown[][] = []
  for (const question of questions) answers.push(await (ask ??= connect(client))(question))
  const seconds = (performance.now() - startMs) / 1000
  const varIdOf = (found: unknown): string =>
    typeof found === 'string' ? found.split('\t')[VAR_ID_COLUMN]! : (found as { varId: string }).varId
  return { seconds, varIds: answers.flat().map(varIdOf).join() }
}
