import { createHash } from 'node:crypto'
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
} from 'node:fs'
import { homedir } from 'node:os'
import { basename, dirname, isAbsolute, join } from 'node:path'
import { messageOf, SourceError, UsageError } from '../../shared/errors.ts'
import { missingFile } from '../../shared/sources/source.ts'
import type { Warn } from '../tabix/bgzf-reader.ts'
import { buildFai, isCompressed } from './build-fai.ts'

// An index is known by its stem: the path to which .fai and .gzi are added.

const WRITE_BITS = 0o222

/** The cache comes first: it cannot be stale, while an index in a read-only folder may be so for good. */
export async function findIndex(path: string): Promise<string | undefined> {
  const stems = [cacheStem(path), path]
  const suffixes = (await isCompressed(path)) ? ['.fai', '.gzi'] : ['.fai']
  return stems.find(stem => suffixes.every(suffix => existsSync(stem + suffix)))
}

/** Writes beside the file, or in the cache if the folder is read-only. */
export async function writeIndex(path: string, warn: Warn): Promise<string> {
  requireRegularFile(path)
  if (!isWritable(dirname(path))) return writeCachedIndex(path, warn)
  await buildFai(path, path, warn)
  return path
}

export async function writeCachedIndex(path: string, warn: Warn): Promise<string> {
  const stem = cacheStem(path)
  const folder = dirname(stem)
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 })
  } catch (cause) {
    const remedy = 'Set XDG_CACHE_HOME to a folder that may be written to.'
    throw new SourceError(`Cannot keep an index of ${path} (${messageOf(cause)}). ${remedy}`, { cause })
  }
  await buildFai(path, stem, warn)
  // Indexes of the file's earlier states can never be found again.
  for (const name of readdirSync(folder)) {
    if (/^[\da-f]{32}\.(fai|gzi)$/.test(name) && !name.startsWith(basename(stem)))
      rmSync(join(folder, name), { force: true })
  }
  return stem
}

/** Any write to the file gives it another stem. The change time moves even if the modification time is put back. */
function cacheStem(path: string): string {
  requireRegularFile(path)
  const { size, ino, mtimeNs, ctimeNs } = statSync(path, { bigint: true })
  const chosen = process.env.XDG_CACHE_HOME
  const cache = chosen && isAbsolute(chosen) ? chosen : join(homedir(), '.cache')
  const state = digest([size, ino, mtimeNs, ctimeNs].join(' '))
  return join(cache, 'static-bioindex', 'faidx', digest(realpathSync(path)), state)
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32)
}

function requireRegularFile(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats) throw missingFile(path)
  if (!stats.isFile()) throw new UsageError(`${path} is not a regular file, so it cannot be read by range.`)
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK)
    // The superuser could write anyway, but a folder that nobody may write to is meant to stay as it is.
    return (statSync(folder).mode & WRITE_BITS) !== 0
  } catch {
    return false
  }
}
