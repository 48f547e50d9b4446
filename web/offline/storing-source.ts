import { SourceError, StaleIndexError } from '../../shared/errors.ts'
import { describeIndex, type IndexInfo, readCatalog } from '../../shared/format/catalog.ts'
import { crc32 } from '../../shared/format/crc32.ts'
import { streamGunzip } from '../../shared/format/gzip.ts'
import { readHead } from '../../shared/format/head.ts'
import { CATALOG_PATH, HEADS_FOLDER } from '../../shared/format/paths.ts'
import type { ByteRange, Reply, Source } from '../../shared/sources/source.ts'
import type { BlockStore, FileName } from './block-store.ts'
import { Unreachable } from './host-link.ts'

const REFUSALS = [401, 403, 404]

/**
 * Always asks the host, keeps what it gives, and reads that back only when the host cannot be reached.
 * Data can change under the same name and size, so all is kept under an edition: the catalog of the time,
 * which changes with every build. The store is read only while each head in use belongs to that edition.
 */
export class StoringSource implements Source {
  readonly location: string
  /** Hears of each read whether it came from the store. */
  onRead: (isStored: boolean) => void = () => {}
  private readonly host: Source
  private readonly store: BlockStore
  private edition: { name: string; builds: Set<string> } | undefined
  private readonly buildsInUse = new Set<string>()
  /** The engine may hold a head from the store, of any age, and the host has not vouched for it since. */
  private isUnconfirmed = false
  private isKeeping = true

  constructor(host: Source, store: BlockStore) {
    this.host = host
    this.store = store
    this.location = host.location
  }

  async read(path: string, range: ByteRange | undefined, signal: AbortSignal | undefined): Promise<Reply> {
    const edition = this.edition?.name
    const reply = await this.host
      .read(path, range, signal)
      .catch((error: unknown) => this.recall(path, range, error))
    if (reply.isStored) this.isUnconfirmed = true
    else if (range && this.isUnconfirmed) await this.confirmEdition(edition, signal)
    const isOfEdition = range ? edition === this.edition?.name : await this.noteWholeFile(path, reply, signal)
    if (isOfEdition && !reply.isStored) this.keep(path, range, reply)
    this.onRead(reply.isStored ?? false)
    return reply
  }

  /** It keeps nothing more, since later blocks are of no use without those that the engine has in memory. */
  clear(): Promise<boolean> {
    this.isKeeping = false
    return this.store.drop()
  }

  /** The error makes the engine drop its heads, and start again on the new build. */
  private async confirmEdition(edition: string | undefined, signal: AbortSignal | undefined): Promise<void> {
    const { isStored = false } = await this.read(CATALOG_PATH, undefined, signal)
    this.isUnconfirmed = isStored
    if (edition !== this.edition?.name && this.hasOutdatedHeads())
      throw new StaleIndexError('The index was rebuilt while this page was offline. Reload the page.')
  }

  private hasOutdatedHeads(): boolean {
    return [...this.buildsInUse].some(build => !this.edition?.builds.has(build))
  }

  private async recall(path: string, range: ByteRange | undefined, error: unknown): Promise<Reply> {
    // A query may ask for its head before anything has asked for the catalog.
    if (error instanceof Unreachable && !this.fileName(path))
      await this.read(CATALOG_PATH, undefined, undefined)
    const file = this.fileName(path)
    if (!(error instanceof Unreachable)) {
      // What the host has withdrawn must not come back when the network goes.
      if (file && error instanceof SourceError && REFUSALS.includes(error.status ?? 0))
        void this.store.drop(path === CATALOG_PATH ? undefined : file)
      throw error
    }
    const kept = file && (await this.store.get(file, range))
    if (!kept) throw error
    if (this.hasOutdatedHeads()) {
      throw new SourceError(
        'The index was rebuilt while this page was open, and the host is now out of reach. Reload the page.',
      )
    }
    return { ...kept, isStored: true }
  }

  /** Says whether the file belongs to the edition. Damage is left for the engine to report. */
  private async noteWholeFile(path: string, reply: Reply, signal: AbortSignal | undefined): Promise<boolean> {
    try {
      if (path === CATALOG_PATH) {
        const builds = new Set(readCatalog(reply.bytes).indexes.map(buildOf))
        const name = `${crc32(reply.bytes)}-${reply.bytes.length}`
        this.edition = { name, builds }
      } else if (path.startsWith(`${HEADS_FOLDER}/`)) {
        const build = buildOf(describeIndex(await readHead(reply.bytes, path, streamGunzip)))
        this.buildsInUse.add(build)
        if (!this.edition?.builds.has(build)) await this.read(CATALOG_PATH, undefined, signal)
        if (!this.edition?.builds.has(build)) {
          // The host is between two editions, and nothing read now belongs to either.
          this.edition = undefined
          return false
        }
      }
      return true
    } catch {
      this.edition = undefined
      return false
    }
  }

  private keep(path: string, range: ByteRange | undefined, reply: Reply): void {
    const file = this.fileName(path)
    if (file && this.isKeeping) void this.store.put(file, range, reply)
  }

  private fileName(path: string): FileName | undefined {
    return path === CATALOG_PATH ? ['', path] : this.edition && [this.edition.name, path]
  }
}

function buildOf({ name, arity, builtAt }: IndexInfo): string {
  return JSON.stringify([name, arity, builtAt])
}
