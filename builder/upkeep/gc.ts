import { mapLimited } from '../../shared/concurrency.ts'
import { BioIndexError } from '../../shared/errors.ts'
import { GENE_NAMES_HEAD_PATH, GENE_REGIONS_HEAD_PATH, INDEX_FOLDER } from '../../shared/format/paths.ts'
import { readAllHeadSlots, readHeadSlot } from '../build/heads.ts'
import { loadManifest } from '../build/manifest.ts'
import { isLostIndexFile } from '../build/previous-build.ts'
import type { Store, StoredFile } from '../stores/store.ts'

const REQUESTS_IN_FLIGHT = 16

/** The names that we write, below `_index/`. Files with the same first group go or stay together. */
const OWN_NAMES = [
  /^(builds\/\d{14}-[\da-f]{12})\/(pages-\d+\.bin|(?:key\d+|text)(-\d+)+\.ixx?|manifest\.bin|genes\.jsonl|retired|\.[\da-f]{16}\.tmp)$/,
  /^(copies\/[\da-f]{32})((-[\da-f]{8}-\d+)?\.gz|\.parts)$/,
  /^(work\/[\da-f]{32})(-\d+-\d+\.bin|\.done)$/,
  /^(work\/parcel-[\da-f-]{36})\.bin$/,
  /^((?:\w+\/)?\.[\da-f]{16}\.tmp)$/,
]

function groupOf(path: string): string | undefined {
  const name = path.slice(INDEX_FOLDER.length + 1)
  return OWN_NAMES.map(pattern => pattern.exec(name)?.[1]).find(Boolean)
}

/** Our files that no index refers to, and that have not been written or retired within the grace period. */
export async function findGarbage(store: Store, graceMs: number): Promise<StoredFile[]> {
  // Files are listed before heads are read, so a build that is published meanwhile counts as live.
  const files = (await store.list(INDEX_FOLDER)).filter(({ path }) => groupOf(path) !== undefined)
  const geneSlots = await Promise.all(
    [GENE_NAMES_HEAD_PATH, GENE_REGIONS_HEAD_PATH].map(path => readHeadSlot(store, path)),
  )
  const slots = await readAllHeadSlots(store)
  const damaged = [...slots, ...geneSlots].find(slot => slot.damage)
  if (damaged) throw new BioIndexError(`Nothing was removed, because ${damaged.damage!.message}`)

  const liveBuilds = new Set(slots.map(({ head }) => `builds/${head!.build}`))
  const kept = new Set([...liveBuilds, ...geneSlots.map(({ head }) => `builds/${head?.build}`)])
  const cutOffMs = Date.now() - graceMs
  for (const { path, modifiedAtMs } of files)
    if (graceMs > 0 && modifiedAtMs > cutOffMs) kept.add(groupOf(path)!)

  // A build that clients may still be reading keeps its copies of the data too.
  await mapLimited(
    [...kept].filter(group => group.startsWith('builds/')),
    REQUESTS_IN_FLIGHT,
    async group => {
      try {
        for (const { path } of (await loadManifest(store, group.slice('builds/'.length))).files) {
          if (path.startsWith(`${INDEX_FOLDER}/`)) kept.add(groupOf(path) ?? path)
        }
      } catch (error) {
        if (liveBuilds.has(group) || !isLostIndexFile(error)) throw error
      }
    },
  )
  return files.filter(({ path }) => !kept.has(groupOf(path)!))
}

export async function removeFiles(store: Store, files: readonly StoredFile[]): Promise<void> {
  await mapLimited(files, REQUESTS_IN_FLIGHT, ({ path }) => store.remove(path))
}
