import { mapInOrder, mapLimited } from '../concurrency.ts'
import { staleData, UsageError } from '../errors.ts'
import { addRecord, type Batch, emptyBatch, parseLines, tellFile } from '../query/batch.ts'
import { readRunTexts, storedRange } from '../query/data-file.ts'
import type { Directory } from '../query/directory.ts'
import type { IndexReader } from '../query/index-reader.ts'
import { planReads } from '../query/read-plan.ts'
import { collect } from '../query/results.ts'
import { byPlaceInData } from '../query/tree-search.ts'
import { quote } from '../wording.ts'
import { findPostings, type Postings } from './postings.ts'
import { recordChecksum, type RecordPlace } from './record-id.ts'
import { recordWords, splitWords, termOf } from './words.ts'

/** Fetching one record is taken to cost as much as reading this much more of a file. */
const RECORD_COST_BYTES = 4096
/** Hits are small and scattered, and a screenful should take one round trip. */
const RECORD_READS_IN_FLIGHT = 20
const WORDS_IN_FLIGHT = 4

/** The index of this name with the lowest arity that has text fields. */
export async function findTextIndex(
  directory: Directory,
  name: string,
  signal: AbortSignal,
): Promise<IndexReader> {
  let index = await directory.lowestIndex(name, 1, signal)
  if (!index.head.textShards) {
    const other = (await directory.catalog(signal)).indexes.find(info => info.name === name && info.text)
    if (other) index = await directory.index(name, other.arity, signal)
  }
  if (index.head.textShards) return index
  throw new UsageError(`The index ${quote(name)} has no text to search. Build it with --text FIELD,….`)
}

/**
 * Yields the records in which each word of `text` starts a word. The rarest word gives the candidates.
 * The others are looked up only once that is cheaper than fetching candidates that may lack them.
 */
export async function* searchText(
  index: IndexReader,
  text: string,
  limit: number,
  tellsFile: boolean,
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const words = [...new Set(splitWords(text))].sort((a, b) => b.length - a.length)
  if (words.length === 0) throw new UsageError('A search needs a word of letters or digits.')
  const found = await mapLimited(words, WORDS_IN_FLIGHT, word => findPostings(index, termOf(word), signal))
  const [rarest, ...unread] = found.sort((a, b) => a.bytes - b.bytes)
  const filters: Set<string>[] = []
  let spentBytes = 0
  for await (const wave of inWaves(rarest!, limit)) {
    const candidates = (): RecordPlace[] => wave.filter(({ id }) => filters.every(ids => ids.has(id)))
    spentBytes += candidates().length * RECORD_COST_BYTES
    const due = unread.splice(0, unread.filter(({ bytes }) => bytes <= spentBytes).length)
    await mapLimited(due, WORDS_IN_FLIGHT, async postings =>
      filters.push(new Set(await collect(postings.read(), places => places.map(({ id }) => id)))),
    )
    yield* readHits(index, candidates(), words, tellsFile, signal)
  }
}

/** Each record once. The first wave has `limit` of them, and each later one twice as many as the last. */
async function* inWaves(postings: Postings, limit: number): AsyncGenerator<RecordPlace[]> {
  const seen = new Set<string>()
  let wave: RecordPlace[] = []
  for await (const places of postings.read()) {
    for (const place of places) {
      if (seen.has(place.id)) continue
      seen.add(place.id)
      if (wave.push(place) < limit) continue
      yield wave
      wave = []
      limit *= 2
    }
  }
  yield wave
}

async function* readHits(
  index: IndexReader,
  places: RecordPlace[],
  words: readonly string[],
  tellsFile: boolean,
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const reads = planReads(places.sort(byPlaceInData), storedRange, RECORD_COST_BYTES)
  // Node warns of a leak when a signal has over ten listeners, so the reads take turns among several.
  const lanes = Array.from({ length: RECORD_READS_IN_FLIGHT }, () => new AbortController())
  const cancel = (): void => lanes.forEach(lane => lane.abort(signal.reason))
  signal.throwIfAborted()
  signal.addEventListener('abort', cancel)
  const batches = mapInOrder(reads.entries(), lanes.length, async ([turn, read]) => {
    const lane = lanes[turn % lanes.length]!.signal
    const file = await index.dataFile(read.file, lane)
    const hits = emptyBatch()
    for (const [i, { text }] of (await readRunTexts(index.connection, file, read, lane)).entries()) {
      const parsed = parseLines(text, file)
      const [line, extra] = parsed.lines
      if (!line || extra || recordChecksum(line) !== read.items[i]!.checksum)
        throw staleData(file.path, 'a record has other text')
      const own = recordWords(line, parsed.records[0]!, index.head.definition.text!)
      if (words.every(word => own.some(one => one.startsWith(word)))) addRecord(hits, parsed, 0)
    }
    return tellsFile ? tellFile(hits, file) : hits
  })
  for await (const batch of batches) if (batch.lines.length > 0) yield batch
  signal.removeEventListener('abort', cancel)
}
