import { randomBytes } from 'node:crypto'
import {
  type BigIntStats,
  closeSync,
  existsSync,
  fdatasync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs'
import { rmdir } from 'node:fs/promises'
import { basename, dirname, join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { BioIndexError, isMissingFile, messageOf, SourceError } from '../../shared/errors.ts'
import type { Bytes } from '../../shared/format/bytes.ts'
import { BUILDS_FOLDER, INDEX_FOLDER } from '../../shared/format/paths.ts'
import { type ByteRange, missingFile, type Reply } from '../../shared/sources/source.ts'
import { withLock } from './file-lock.ts'
import { assertOwnPath, changedWhileReading, WORK_FOLDER } from './file-policy.ts'
import type { FileVersion, SequentialReader, Store, StoredFile } from './store.ts'

const syncData = promisify(fdatasync)

export class FolderStore implements Store {
  readonly root: string
  readonly location: string

  constructor(folder: string) {
    this.root = this.location = resolve(folder)
  }

  publicUrl(): undefined {
    return undefined
  }

  read(path: string, range: ByteRange | undefined): Promise<Reply> {
    return this.guard(path, 'read', () => this.readWithVersion(path, range))
  }

  async readVersioned(path: string): Promise<{ bytes: Bytes; version: string } | undefined> {
    return this.guard(path, 'read', () => this.readWithVersion(path, undefined)).catch(ignoreMissing)
  }

  async stat(path: string): Promise<StoredFile | undefined> {
    const stats = await this.guard(path, 'read', () =>
      statSync(join(this.root, path), { bigint: true }),
    ).catch(ignoreMissing)
    return stats?.isFile() ? describe(path, stats) : undefined
  }

  async list(folder: string): Promise<StoredFile[]> {
    const files: StoredFile[] = []
    const visit = (path: string, ancestors: string[]): void => {
      const stats = statSync(join(this.root, path), { bigint: true, throwIfNoEntry: false })
      if (!stats) {
        // Our own files come and go while others build. Among the data, this is a broken link.
        if (path === folder || path.startsWith(`${INDEX_FOLDER}/`) || /(^|\/)[._]/.test(path)) return
        throw new SourceError(
          `${join(this.root, path)} is a broken link, has a name that is not UTF-8, or was removed just now. Mend it.`,
        )
      }
      if (stats.isFile() && path !== folder) files.push(describe(path, stats))
      // A running Spark job's files come and go in here, and only the folder itself is of interest.
      if (stats.isDirectory() && basename(path) === '_temporary' && path !== folder)
        return void files.push(describe(`${path}/`, stats))
      const identity = `${stats.dev}:${stats.ino}`
      // Links are followed, so a folder may turn up inside itself.
      if (!stats.isDirectory() || ancestors.includes(identity)) return
      for (const name of namesIn(join(this.root, path))) {
        if (path !== '' || name !== INDEX_FOLDER)
          visit(path ? `${path}/${name}` : name, [...ancestors, identity])
      }
    }
    await this.guard(folder, 'list', () => visit(folder, [])).catch(ignoreMissing)
    return files
  }

  openReader(file: FileVersion, start: number): SequentialReader {
    let descriptor: number | undefined
    let position = start
    const checkVersion = (fd: number): void => {
      const version = versionOf(fstatSync(fd, { bigint: true }))
      if (version !== (file.version ?? version)) throw changedWhileReading(file.path)
    }
    return {
      // Reading straight into the scanner's memory, on its own thread, keeps the text in that core's cache.
      read: into =>
        this.guard(file.path, 'read', () => {
          if (descriptor === undefined) checkVersion((descriptor = openSync(join(this.root, file.path), 'r')))
          const count = readFully(descriptor, into, position)
          position += count
          return count
        }),
      close: () =>
        this.guard(file.path, 'read', () => {
          const fd = descriptor
          descriptor = undefined
          if (fd === undefined) return
          try {
            checkVersion(fd)
          } finally {
            closeSync(fd)
          }
        }),
    }
  }

  async write(path: string, content: Bytes | AsyncIterable<Bytes>): Promise<void> {
    await this.writeBeside(path, content, temporary => renameSync(temporary, join(this.root, path)))
  }

  replace(path: string, content: Bytes, version: string | undefined): Promise<boolean> {
    const target = join(this.root, path)
    return this.writeBeside(path, content, temporary =>
      withLock(target, async () => {
        if ((await this.stat(path))?.version !== version) return false
        renameSync(temporary, target)
        return true
      }),
    )
  }

  async remove(path: string): Promise<void> {
    assertOwnPath(path)
    await this.guard(path, 'remove', () => unlinkSync(join(this.root, path))).catch(ignoreMissing)
    // This fails, harmlessly, until the folder is empty.
    if (path.startsWith(`${BUILDS_FOLDER}/`)) await rmdir(dirname(join(this.root, path))).catch(() => {})
  }

  private async writeBeside<Result>(
    path: string,
    content: Bytes | AsyncIterable<Bytes>,
    putInPlace: (temporary: string) => Result | Promise<Result>,
  ): Promise<Result> {
    assertOwnPath(path)
    const folder = dirname(join(this.root, path))
    const temporary = join(folder, `.${randomBytes(8).toString('hex')}.tmp`)
    return this.guard(path, 'write', async () => {
      // Calls that only touch the page cache are made here and now. On busy cores each hand-off to a pool thread waits.
      mkdirSync(folder, { recursive: true })
      const descriptor = openSync(temporary, 'wx')
      try {
        try {
          if (content instanceof Uint8Array) writeFileSync(descriptor, content)
          else for await (const chunk of content) writeFileSync(descriptor, chunk)
          // A head must not outlive, through a power cut, the files that it names. Work files can be made again.
          if (!path.startsWith(`${WORK_FOLDER}/`)) await syncData(descriptor)
        } finally {
          closeSync(descriptor)
        }
        return await putInPlace(temporary)
      } finally {
        if (existsSync(temporary)) unlinkSync(temporary)
      }
    })
  }

  private readWithVersion(path: string, range: ByteRange | undefined): Reply & { version: string } {
    const descriptor = openSync(join(this.root, path), 'r')
    try {
      const stats = fstatSync(descriptor, { bigint: true })
      const fileBytes = Number(stats.size)
      const bytes = new Uint8Array(range?.length ?? fileBytes)
      const count = readFully(descriptor, bytes, range?.offset ?? 0)
      return { bytes: bytes.subarray(0, count), fileBytes, version: versionOf(stats) }
    } finally {
      closeSync(descriptor)
    }
  }

  private async guard<Result>(
    path: string,
    verb: string,
    action: () => Result | Promise<Result>,
  ): Promise<Result> {
    try {
      return await action()
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException
      if (error instanceof BioIndexError || syscall === undefined) throw error
      const where = join(this.root, path)
      if (verb !== 'write' && (code === 'ENOENT' || code === 'ENOTDIR')) throw missingFile(where, error)
      const remedy = code === 'ENOSPC' ? 'Free some disk space.' : 'Check the path and its permissions.'
      throw new SourceError(`Cannot ${verb} ${where} (${messageOf(error).split(',')[0]}). ${remedy}`, {
        cause: error,
      })
    }
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return []
    throw error
  }
}

function ignoreMissing(error: unknown): undefined {
  if (!isMissingFile(error)) throw error
}

function readFully(descriptor: number, into: Uint8Array, position: number): number {
  let filled = 0
  for (let count = 1; count > 0 && filled < into.length; filled += count) {
    count = readSync(descriptor, into, filled, into.length - filled, position + filled)
  }
  return filled
}

/** The change time catches an edit that kept the size and put the modification time back. */
function versionOf({ size, ino, mtimeNs, ctimeNs }: BigIntStats): string {
  return [size, ino, mtimeNs, ctimeNs].map(part => part.toString(36)).join('-')
}

function describe(path: string, stats: BigIntStats): StoredFile {
  return { path, bytes: Number(stats.size), version: versionOf(stats), modifiedAtMs: Number(stats.mtimeMs) }
}
