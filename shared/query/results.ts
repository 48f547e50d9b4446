import type { DataRecord } from '../records/record-format.ts'
import type { Batch } from './batch.ts'

/** The records of a query, by file path and then by offset. Nothing is read until it is iterated. */
export interface Results extends AsyncIterable<DataRecord> {
  /** Each record's original line, in which numbers keep all their digits. */
  lines(): AsyncIterable<string>
  /** Each record as JSON text, whatever its file's format, with numbers as they were written. */
  jsonLines(): AsyncIterable<string>
  toArray(): Promise<DataRecord[]>
}

export function toResults(start: () => AsyncGenerator<Batch>, signal: AbortSignal | undefined): Results {
  return {
    [Symbol.asyncIterator]: () => flatten(start(), batch => batch.records, signal),
    lines: () => ({ [Symbol.asyncIterator]: () => flatten(start(), batch => batch.originals, signal) }),
    jsonLines: () => ({ [Symbol.asyncIterator]: () => flatten(start(), batch => batch.lines, signal) }),
    toArray: () => collect(start(), batch => batch.records),
  }
}

export async function collect<Group, Item>(
  groups: AsyncIterable<Group>,
  itemsOf: (group: Group) => Item[],
): Promise<Item[]> {
  const items: Item[] = []
  for await (const group of groups) for (const item of itemsOf(group)) items.push(item)
  return items
}

async function* flatten<Item>(
  batches: AsyncGenerator<Batch>,
  itemsOf: (batch: Batch) => Item[],
  signal: AbortSignal | undefined,
): AsyncGenerator<Item> {
  for await (const batch of batches) {
    for (const item of itemsOf(batch)) {
      signal?.throwIfAborted()
      yield item
    }
  }
}
