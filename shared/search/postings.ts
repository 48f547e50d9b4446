import type { PrefixShard } from '../format/head.ts'
import type { IndexReader } from '../query/index-reader.ts'
import { PrefixFile } from '../query/prefix-file.ts'
import { byPlaceInData } from '../query/tree-search.ts'
import { readRecordId, type RecordPlace } from './record-id.ts'

/** The records under the terms that start with one prefix. */
export interface Postings {
  /** At least what their lines take, and at most a bin more at each end. */
  bytes: number
  /** By term, and then in the order of the data. A record comes once for each term. */
  read(): AsyncGenerator<RecordPlace[]>
}

export async function findPostings(
  index: IndexReader,
  prefix: string,
  signal: AbortSignal | undefined,
): Promise<Postings> {
  const shards = (await index.stored(index.head.textShards!, signal)).filter(
    ({ firstTerm, lastTerm }) => lastTerm >= prefix && (firstTerm < prefix || firstTerm.startsWith(prefix)),
  )
  const open = async (shard: PrefixShard): Promise<PrefixFile> =>
    new PrefixFile(index, shard, await index.stored(shard.guide, signal))
  // Only the first and the last shard can hold other terms too.
  const sizes = shards.map(async (shard, i) =>
    i === 0 || i === shards.length - 1 ? (await open(shard)).spanBytes(prefix) : shard.bytes,
  )
  return {
    bytes: (await Promise.all(sizes)).reduce((sum, bytes) => sum + bytes, 0),
    async *read() {
      for (const shard of shards) {
        for await (const lines of (await open(shard)).scan(prefix, signal))
          yield lines.flatMap(([, ...ids]) =>
            ids.map(id => readRecordId(id.split(',')[0]!)).sort(byPlaceInData),
          )
      }
    },
  }
}
