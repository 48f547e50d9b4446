import { randomBytes } from 'node:crypto'
import { createReadStream, lstatSync, rmSync, type Stats, statSync } from 'node:fs'
import { link, open, rename, rm, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { messageOf, SourceError, UsageError } from '../../shared/errors.ts'
import { missingFile } from '../../shared/sources/source.ts'

const READ_BYTES = 1024 * 1024
const PERMISSION_BITS = 0o666

export interface Destination {
  path: string
  /** The file that it is made from, if any. That is never replaced, and lends its permissions. */
  input: string | undefined
  force: boolean | undefined
}

const unfinished = new Set<string>()

export function localPath(file: string | URL): string {
  const text = String(file)
  if (text.startsWith('file:')) return fileURLToPath(text)
  if (!/^[a-z][a-z\d+]+:\/\//i.test(text)) return text
  throw new UsageError(`${text.split('?')[0]} is not a local file. Download it first.`)
}

export async function* readChunks(path: string): AsyncGenerator<Uint8Array, void> {
  try {
    yield* createReadStream(path, { highWaterMark: READ_BYTES })
  } catch (error) {
    throw explain(error, 'read', path)
  }
}

/** Fails before any work is done, if the work could not be kept. */
export function checkDestination({ path, input, force }: Destination): void {
  const source = input === undefined ? undefined : statInput(input)
  if (!lstatSync(path, { throwIfNoEntry: false })) return
  const target = statSync(path, { throwIfNoEntry: false })
  if (source && source.dev === target?.dev && source.ino === target.ino)
    throw new UsageError(`${path} is the input, which is never replaced. Choose another name.`)
  if (target && !target.isFile()) throw new UsageError(`${path} is not a regular file. Choose another name.`)
  if (!force) throw alreadyExists(path)
}

/** The file appears whole or not at all. */
export async function writeWhole(
  destination: Destination,
  content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<void> {
  const { path, input, force } = destination
  checkDestination(destination)
  const mode = input === undefined ? PERMISSION_BITS : statInput(input).mode & PERMISSION_BITS
  const temporary = join(dirname(path), `.${randomBytes(8).toString('hex')}.tmp`)
  unfinished.add(temporary)
  try {
    const file = await open(temporary, 'wx', mode)
    try {
      await writeFile(file, content)
      await file.datasync()
    } finally {
      await file.close()
    }
    await (force ? rename(temporary, path) : placeIfAbsent(temporary, path))
  } catch (error) {
    throw explain(error, 'write', path)
  } finally {
    await rm(temporary, { force: true })
    unfinished.delete(temporary)
  }
}

/** For a process that is about to end on a signal. */
export function removeUnfinishedFiles(): void {
  for (const path of unfinished) rmSync(path, { force: true })
}

/** Unlike a rename, a link fails if the name was taken meanwhile. Some file systems have no links. */
async function placeIfAbsent(temporary: string, path: string): Promise<void> {
  try {
    await link(temporary, path)
  } catch {
    if (lstatSync(path, { throwIfNoEntry: false })) throw alreadyExists(path)
    await rename(temporary, path)
  }
}

function statInput(path: string): Stats {
  try {
    return statSync(path)
  } catch (error) {
    throw explain(error, 'read', path)
  }
}

function alreadyExists(path: string): SourceError {
  return new SourceError(`${path} already exists. Add -f (force) to replace it.`)
}

function explain(error: unknown, verb: 'read' | 'write', path: string): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException
  if (syscall === undefined) return error
  if (verb === 'read' && code === 'ENOENT') return missingFile(path, error)
  const remedy = code === 'ENOSPC' ? 'Free some disk space.' : 'Check the path and its permissions.'
  return new SourceError(`Cannot ${verb} ${path} (${messageOf(error).split(',')[0]}). ${remedy}`, {
    cause: error,
  })
}
