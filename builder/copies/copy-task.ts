import { readChunks } from '../../shared/indexing/files/fill-from.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import type { OnAdvance } from '../../shared/indexing/tasks.ts'
import type { DeflateBlocks } from '../compression/bgzf-deflate.ts'
import { compressToBgzf } from '../compression/bgzf-stream.ts'
import { streamFile } from '../compression/codecs.ts'
import type { Store } from '../stores/store.ts'

/** Writes a file that cannot be read by range again as BGZF, line for line. */
export interface CopyTask {
  kind: 'copy'
  file: InputFile
  target: string
}

export interface SavedCopy {
  path: string
  bytes: number
}

export function runCopyTask(
  { file, target }: CopyTask,
  store: Store,
  deflate: DeflateBlocks,
  onAdvance: OnAdvance,
): Promise<SavedCopy> {
  async function* stored(): AsyncGenerator<Uint8Array> {
    for await (const chunk of readChunks(store.openReader(file, 0, file.bytes))) {
      yield chunk
      onAdvance(chunk.length)
    }
  }
  return saveBgzf(store, target, streamFile(file, stored()), deflate)
}

export async function saveBgzf(
  store: Store,
  path: string,
  text: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  deflate: DeflateBlocks,
): Promise<SavedCopy> {
  const saved = { path, bytes: 0 }
  async function* counted(): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    for await (const blocks of compressToBgzf(text, deflate)) {
      saved.bytes += blocks.length
      yield blocks
    }
  }
  await store.write(path, counted())
  return saved
}
