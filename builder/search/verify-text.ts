import { damagedIndex } from '../../shared/errors.ts'
import { decodeUtf8 } from '../../shared/format/bytes.ts'
import type { DataFile } from '../../shared/format/head.ts'
import { buildFolder, prefixFilePath } from '../../shared/format/paths.ts'
import type { IndexReader } from '../../shared/query/index-reader.ts'
import { PrefixFile } from '../../shared/query/prefix-file.ts'
import { SourceFile } from '../../shared/sources/source.ts'
import type { Store } from '../stores/store.ts'
import { addToDigest, type Digest } from '../upkeep/verify-file.ts'
import { readRecordTerms } from './record-terms.ts'

/** Checks that the text index is in order, and pairs just the words and records that the data does. */
export async function verifyText(
  store: Store,
  index: IndexReader,
  files: readonly DataFile[],
): Promise<void> {
  const { build, definition, textShards } = index.head
  if (!textShards) return
  const fail = (what: string): never => {
    throw damagedIndex(`${buildFolder(build)} (${what})`)
  }
  const listed: Digest = { records: 0, crcSum: 0 }
  let previous = ''
  for (const shard of await index.stored(textShards, undefined)) {
    const guide = await index.stored(shard.guide, undefined)
    const ixxPath = prefixFilePath(build, shard.name, 'ixx')
    if (decodeUtf8(await new SourceFile(store, ixxPath).readFile()) !== guide.ixx) throw damagedIndex(ixxPath)
    for await (const lines of new PrefixFile(index, shard, guide).scan('', undefined)) {
      for (const [term, ...ids] of lines) {
        if (term <= previous) fail('its words are out of order')
        previous = term
        for (const id of ids) addToDigest(listed, `${term.split('!')[0]} ${id.split(',')[0]}`)
      }
    }
  }

  const present: Digest = { records: 0, crcSum: 0 }
  for (const [number, file] of files.entries()) {
    await readRecordTerms(
      store,
      { ...file, version: (await store.stat(file.path))?.version ?? '' },
      number,
      definition.text!,
      (id, terms) => {
        for (const term of terms) addToDigest(present, `${term} ${id}`)
      },
    )
  }
  if (listed.records !== present.records || listed.crcSum !== present.crcSum)
    fail('its text index does not match the data, which may have changed')
}
