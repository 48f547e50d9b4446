import { randomBytes } from 'node:crypto'
import { mkdir, readdir, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

/** A lock is held for one stat and one rename, so one this old was left by a killed process. */
const STALE_AFTER_MS = 5000
const POLL_MS = 10

/**
 * Runs `action` while no other process holds the lock on `path`. The lock is a folder with one uniquely
 * named file in it: renaming onto a folder works only while that is empty, and removing a stale holder's
 * file by name can never remove its successor's.
 */
export async function withLock<Result>(path: string, action: () => Promise<Result>): Promise<Result> {
  const holder = randomBytes(8).toString('hex')
  const lock = join(dirname(path), `.${basename(path)}.lock`)
  const claim = join(dirname(path), `.${holder}.tmp`)
  await mkdir(claim)
  try {
    for (;;) {
      await writeFile(join(claim, holder), holder)
      if (await tryRename(claim, lock)) break
      await breakIfStale(lock)
      await sleep(POLL_MS)
    }
    return await action()
  } finally {
    await rm(claim, { recursive: true, force: true })
    await release(lock, holder)
  }
}

async function tryRename(claim: string, lock: string): Promise<boolean> {
  try {
    await rename(claim, lock)
    return true
  } catch (error) {
    const taken = ['ENOTEMPTY', 'EEXIST', ...(process.platform === 'win32' ? ['EPERM'] : [])]
    if (taken.includes((error as NodeJS.ErrnoException).code ?? '')) return false
    throw error
  }
}

async function breakIfStale(lock: string): Promise<void> {
  const [holder] = await readdir(lock).catch(() => [])
  if (holder === undefined) return rmdir(lock).catch(() => {})
  const stats = await stat(join(lock, holder)).catch(() => undefined)
  if (stats && Math.abs(Date.now() - stats.mtimeMs) > STALE_AFTER_MS) await release(lock, holder)
}

async function release(lock: string, holder: string): Promise<void> {
  await rm(join(lock, holder), { force: true })
  await rmdir(lock).catch(() => {})
}
