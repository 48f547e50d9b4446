import { appendFileSync, createReadStream } from 'node:fs'
import { mkdtemp, rm, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ixIxx } from 'ixixx'
import { InputError, SourceError } from '../../shared/errors.ts'
import { type Bytes, concatBytes } from '../../shared/format/bytes.ts'
import type { Head, PrefixShard } from '../../shared/format/head.ts'
import { savePrefixShard } from '../../shared/indexing/merge/prefix-shard.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import { jsonLines } from '../../shared/records/json-lines/format.ts'
import { suggestName } from '../../shared/schema/nearest-name.ts'
import { listNames, quote } from '../../shared/wording.ts'
import type { BuildContext } from '../build/build-context.ts'
import { nextPageFile } from '../build/next-page-file.ts'
import { readRecordTerms } from './record-terms.ts'

/**
 * ixixx puts all the ids of a term on one line, which it holds in memory and a reader must fetch whole.
 * So a term ends in the number of its record's group, after a mark that sorts before every letter.
 */
const RECORDS_PER_GROUP = 512
const GROUP_MARK = '!'
/** With this many, a shard's guide is some 10 kB. */
const BINS_PER_SHARD = 680
const WRITE_CHARS = 1024 * 1024
const NEWLINE = 10
const COMMA = 44

/** Adds the text index to a build that is not yet published. A field that no record has is an error if `isStrict`. */
export async function addTextIndex(
  head: Head,
  files: readonly InputFile[],
  isStrict: boolean,
  context: BuildContext,
): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'bioindex-text-'))
  try {
    const [input, ix] = [join(folder, 'words.txt'), join(folder, 'words.ix')]
    const { postings, absent } = await writeWords(input, head, files, context)
    for (const field of absent) {
      const problem = `No record has the --text field ${quote(field)}.${suggestName(field, head.fields)}`
      if (!isStrict) context.warn(`${head.definition.name}: ${problem}`)
      else throw new InputError(`${problem} The fields seen are: ${listNames(head.fields, 60)}.`)
    }
    // Each shard gets a .ixx of its own, so giving a prefix size spares ixixx the search for one.
    await ixIxx(input, ix, `${ix}x`, 1)
    // ixixx does not notice when the system's sort fails.
    if ((await saveShards(ix, head, context)) !== postings) {
      throw new SourceError(
        `Sorting the words in ${tmpdir()} lost some. Free some space there, or set TMPDIR to a larger disk.`,
      )
    }
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}

/** Writes ixixx's input: a line for each record, with its id and then its terms. */
async function writeWords(
  path: string,
  head: Head,
  files: readonly InputFile[],
  context: BuildContext,
): Promise<{ postings: number; absent: Set<string> }> {
  const fields = head.definition.text!
  const absent = new Set(fields)
  const groupOf = (record: number): string => Math.floor(record / RECORDS_PER_GROUP).toString(36)
  const groupDigits = groupOf(head.records).length
  const onAdvance = context.startStage('text', head.dataBytes)
  let [records, postings, held] = [0, 0, '']
  for (const [number, file] of files.entries()) {
    await readRecordTerms(context.store, file, number, fields, (id, terms, json) => {
      context.options.signal?.throwIfAborted()
      for (const field of absent) if (hasField(json, field)) absent.delete(field)
      const suffix = GROUP_MARK + groupOf(records++).padStart(groupDigits, '0')
      if (terms.length > 0) held += `${id} ${terms.join(`${suffix} `)}${suffix}\n`
      postings += terms.length
      if (held.length < WRITE_CHARS) return
      appendFileSync(path, held)
      held = ''
    })
    onAdvance(file.bytes)
  }
  appendFileSync(path, held)
  return { postings, absent }
}

function hasField(json: string, field: string): boolean {
  const record = jsonLines.parse(json)
  return record[field] === null || jsonLines.fieldReader(json, record).nestedTexts(field) !== undefined
}

/** Cuts the .ix into checksummed shards, names them in the head, and says how many ids they hold. */
async function saveShards(ixPath: string, head: Head, context: BuildContext): Promise<number> {
  const { workshop } = context
  const { build } = head
  const shardBytes = context.tuning.prefixBinBytes * BINS_PER_SHARD
  // A lone shard's guide stays in the head for longer, which saves a search a round trip.
  const inlineBytes = context.tuning.inlineBytes * ((await stat(ixPath)).size <= shardBytes ? 32 : 0)
  const tuning = { ...context.tuning, inlineBytes }
  const pages = await nextPageFile(build, context)
  const shards: PrefixShard[] = []
  let ids = 0
  let held: Bytes = new Uint8Array(0)
  for await (const chunk of createReadStream(ixPath, { highWaterMark: shardBytes })) {
    held = concatBytes([held, chunk as Buffer])
    const ix = held.subarray(0, held.lastIndexOf(NEWLINE) + 1)
    if (ix.length === 0) continue
    held = held.subarray(ix.length)
    for (let at = 0; (at = ix.indexOf(COMMA, at) + 1) > 0;) ids++
    const saved = await savePrefixShard(ix, `text-${shards.length}`, { workshop, build, pages, tuning })
    shards.push(saved.shard)
    head.indexBytes += saved.savedBytes
  }
  head.textShards = await pages.store(shards, context.tuning.inlineBytes * 9)
  await pages.save(build)
  head.indexBytes += pages.bytes
  return ids
}
