import { SourceError, staleData } from '../../shared/errors.ts'
import type { DataFile } from '../../shared/format/head.ts'
import { prefixFilePath } from '../../shared/format/paths.ts'
import { readData } from '../../shared/query/data-file.ts'
import { type IndexReader, withOwnLayout } from '../../shared/query/index-reader.ts'
import { PrefixFile } from '../../shared/query/prefix-file.ts'
import { SourceFile } from '../../shared/sources/source.ts'
import { isGzip } from '../../shared/bgzf/blocks.ts'

// Each check reads a little of one kind of file, and says whether the index has any of that kind.

const SAMPLE_BYTES = 4096

/** Walks to the last leaf, which is the first thing that a cut-off upload loses. */
export async function checkPageFile(index: IndexReader): Promise<boolean> {
  let last = index.tree.root.slice(-1)
  for (let height = index.head.height; height > 1; height--)
    last = (await index.branches(last, undefined)).flat().slice(-1)
  return (await index.leaves(last, undefined)).length > 0
}

export async function checkPrefixFile(index: IndexReader): Promise<boolean> {
  const [shards] = index.head.prefixShards
  const shard = shards && (await index.stored(shards, undefined)).at(-1)
  if (!shard) return false
  // Reading checks each block's CRC.
  await new PrefixFile(index, shard, await index.stored(shard.guide, undefined))
    .scan(shard.lastTerm, undefined)
    .next()
  const path = prefixFilePath(index.head.build, shard.name, 'ix')
  await new SourceFile(index.connection.source, path, shard.bytes).read(1, shard.bytes - 1)
  return true
}

/** Tries the first and last files that hold anything. */
export async function checkDataFiles(index: IndexReader): Promise<boolean> {
  const { filePages } = index.head
  const pages = await Promise.all(
    [...filePages.slice(0, 1), ...filePages.slice(1).slice(-1)].map(page => index.stored(page, undefined)),
  )
  const files = pages
    .flatMap(page => page.map(file => withOwnLayout(file, page)))
    .filter(file => file.bytes > 1)
  for (const file of [...files.slice(0, 1), ...files.slice(1).slice(-1)]) await checkDataFile(index, file)
  return files.length > 0
}

async function checkDataFile({ connection }: IndexReader, file: DataFile): Promise<void> {
  const read = (offset: number, end: number): Promise<Uint8Array> =>
    readData(connection, file, { offset, length: end - offset }, undefined)
  const end = Math.min(SAMPLE_BYTES, file.bytes)
  const start = await read(0, end)
  if (Buffer.compare(start.subarray(end >> 1), await read(end >> 1, end)) !== 0) {
    throw new SourceError(`${file.path}: two ranges disagree where they overlap. Check the proxy or CDN.`)
  }
  await read(file.bytes - 1, file.bytes)
  if (isGzip(start) !== (file.encoding === 'bgzf'))
    throw staleData(file.path, `it is ${isGzip(start) ? 'now' : 'no longer'} compressed`)
}
