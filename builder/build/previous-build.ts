import { FormatError, isMissingFile, NewerFormatError, StaleIndexError } from '../../shared/errors.ts'
import type { Subtree } from '../../shared/format/branch-page.ts'
import { fullySummarized, type Head, type IndexDefinition } from '../../shared/format/head.ts'
import { buildFolder } from '../../shared/format/paths.ts'
import type { IndexJob } from '../../shared/indexing/pipeline.ts'
import { ByteCache } from '../../shared/query/cache.ts'
import { IndexReader } from '../../shared/query/index-reader.ts'
import { SharedLoads } from '../../shared/query/shared-loads.ts'
import type { Store } from '../stores/store.ts'
import { ZLIB_INFLATERS } from '../zlib-codecs.ts'
import { loadManifest } from './manifest.ts'

/** True for the errors that a damaged or half-removed index file gives. */
export function isLostIndexFile(error: unknown): boolean {
  if (error instanceof NewerFormatError) return false
  return error instanceof FormatError || error instanceof StaleIndexError || isMissingFile(error)
}

/** The published build, if it is whole and its runs mean what this definition's would. */
export async function loadPrevious(
  store: Store,
  head: Head,
  headPath: string,
  definition: IndexDefinition,
): Promise<IndexJob['previous']> {
  const meaning = ({ schema, caseSensitive, summary }: IndexDefinition): string =>
    JSON.stringify([schema, !!caseSensitive, summary])
  if (meaning(head.definition) !== meaning(definition)) return undefined
  if (fullySummarized(head).length < (definition.summary?.length ?? 0)) return undefined
  const { build } = head
  try {
    const [{ files }, own] = await Promise.all([loadManifest(store, build), store.list(buildFolder(build))])
    const ownBytes = own.reduce((sum, file) => sum + file.bytes, atob(head.root).length)
    if (ownBytes < head.indexBytes) return undefined
    return { build, files, leaves: await listLeaves(await openPublished(store, head, headPath)) }
  } catch (error) {
    if (isLostIndexFile(error)) return undefined
    throw error
  }
}

export function openPublished(store: Store, head: Head, headPath: string): Promise<IndexReader> {
  return IndexReader.open(
    { source: store, cache: new ByteCache(0), loads: new SharedLoads(), ...ZLIB_INFLATERS },
    head,
    headPath,
  )
}

export async function listLeaves(index: IndexReader): Promise<Subtree[]> {
  let level = index.tree.root
  for (let height = index.head.height; height > 1; height--)
    level = (await index.branches(level, undefined)).flat()
  return level
}
