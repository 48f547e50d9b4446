import { mapLimited } from '../../shared/concurrency.ts'
import { ByteWriter } from '../../shared/format/varint.ts'
import { loadRunTable, type SortRange } from '../../shared/indexing/merge/load-runs.ts'
import type { Workshop } from '../../shared/indexing/workshop.ts'
import type { DeflateBlocks } from '../compression/bgzf-deflate.ts'
import type { Store } from '../stores/store.ts'
import { saveBgzf, type SavedCopy } from './copy-task.ts'

const READS_IN_FLIGHT = 16
const CHUNK_BYTES = 1024 * 1024

/** The second half of packing: merges one range of sorted lines into one BGZF file. */
export interface PackTask extends SortRange {
  kind: 'pack'
  /** For each file number in the spans' leaves, the path of its sorted lines. */
  texts: Record<number, string>
  target: string
}

export async function runPackTask(
  task: PackTask,
  store: Store,
  workshop: Workshop,
  deflate: DeflateBlocks,
): Promise<SavedCopy> {
  const { length, file, offset, textBytes } = await loadRunTable(task, workshop)
  // Each text is sorted, so the lines that this range takes from it lie together.
  const slices = new Map<number, { start: number; end: number; bytes?: Uint8Array }>()
  for (let row = 0; row < length; row++) {
    const slice = slices.get(file[row]!) ?? { start: offset[row]!, end: 0 }
    slice.end = offset[row]! + textBytes[row]!
    slices.set(file[row]!, slice)
  }
  await mapLimited([...slices], READS_IN_FLIGHT, async ([text, slice]) => {
    slice.bytes = await workshop.read(task.texts[text]!, slice.start, slice.end - slice.start)
  })

  function* lines(): Generator<Uint8Array> {
    const chunk = new ByteWriter(CHUNK_BYTES)
    for (let row = 0; row < length; row++) {
      const { start, bytes } = slices.get(file[row]!)!
      chunk.append(bytes!.subarray(offset[row]! - start, offset[row]! - start + textBytes[row]!))
      if (chunk.length < CHUNK_BYTES && row < length - 1) continue
      yield chunk.written()
      chunk.length = 0
    }
  }
  return saveBgzf(store, task.target, lines(), deflate)
}
