import { isMissingFile, SourceError, UsageError } from '../errors.ts'
import { type Catalog, readCatalog } from '../format/catalog.ts'
import { readHead } from '../format/head.ts'
import { CATALOG_PATH, GENE_NAMES_HEAD_PATH, GENE_REGIONS_HEAD_PATH, headPath } from '../format/paths.ts'
import { MAX_NAME_BYTES } from '../limits.ts'
import { suggestName } from '../schema/nearest-name.ts'
import { shellCommand } from '../shell-quote.ts'
import { SourceFile } from '../sources/source.ts'
import { listNames, plural, quote } from '../wording.ts'
import type { Connection } from './connection.ts'
import { IndexReader } from './index-reader.ts'

/** An open client notices a rebuild after this long, or at once if the old build stops working. */
const HEAD_LIFETIME_MS = 60_000

/** Finds a root's indexes. It holds the only mutable files that a client reads: heads and the catalog. */
export class Directory {
  private readonly connection: Connection
  private readonly loaded = new Map<string, { value: unknown; expiresAtMs: number }>()

  constructor(connection: Connection) {
    this.connection = connection
  }

  forget(): void {
    this.loaded.clear()
  }

  async catalog(signal: AbortSignal | undefined): Promise<Catalog> {
    try {
      return await this.load(CATALOG_PATH, signal, readCatalog)
    } catch (error) {
      if (!isMissingFile(error)) throw error
      throw new SourceError(
        `There is no index at ${this.connection.source.location} (it has no ${CATALOG_PATH}). ` +
          'Check the root, or run build-static-index.',
        { status: 404, cause: error },
      )
    }
  }

  /** Goes straight to the head; the catalog is read only to explain a failure. */
  async index(name: string, arity: number, signal: AbortSignal | undefined): Promise<IndexReader> {
    requireName(name)
    try {
      if (name.length > MAX_NAME_BYTES) throw new SourceError('The name is too long.', { status: 404 })
      return await this.indexAt(headPath(name, arity), signal)
    } catch (error) {
      if (!mayMeanAbsent(error)) throw error
      this.loaded.delete(CATALOG_PATH)
      const catalog = await this.catalog(signal)
      throw catalog.indexes.some(info => info.name === name && info.arity === arity)
        ? error
        : noSuchIndex(catalog, name, arity)
    }
  }

  /** The index of this name with the lowest arity that is at least `leastArity`. */
  async lowestIndex(name: string, leastArity: number, signal: AbortSignal | undefined): Promise<IndexReader> {
    requireName(name)
    // Asking for the likeliest head beside the catalog saves a round trip whichever of them settles it.
    const guess =
      leastArity > 0 && !this.loaded.has(CATALOG_PATH) && this.indexAt(headPath(name, leastArity), signal)
    const listing = this.catalog(signal)
    listing.catch(() => {})
    const guessed = guess && (await guess.catch(() => undefined))
    if (guessed) return guessed
    const catalog = await listing
    const info = catalog.indexes.find(index => index.name === name && index.arity >= leastArity)
    if (info) return this.index(name, info.arity, signal)
    this.loaded.delete(CATALOG_PATH)
    throw noSuchIndex(catalog, name, leastArity)
  }

  /** The gene table by name or by region, or undefined if the root has none. */
  async genes(
    signal: AbortSignal | undefined,
    by: 'names' | 'regions' = 'names',
  ): Promise<IndexReader | undefined> {
    try {
      return await this.indexAt(by === 'names' ? GENE_NAMES_HEAD_PATH : GENE_REGIONS_HEAD_PATH, signal)
    } catch (error) {
      if (mayMeanAbsent(error) && !(await this.catalog(signal)).genes) return undefined
      throw error
    }
  }

  private indexAt(path: string, signal: AbortSignal | undefined): Promise<IndexReader> {
    const { connection } = this
    return this.load(path, signal, async stored => {
      return IndexReader.open(connection, await readHead(stored, path, connection.gunzip), path)
    })
  }

  private async load<Value>(
    path: string,
    signal: AbortSignal | undefined,
    decode: (bytes: Uint8Array<ArrayBuffer>) => Value | Promise<Value>,
  ): Promise<Value> {
    const known = this.loaded.get(path)
    if (known && Date.now() < known.expiresAtMs) return known.value as Value
    return this.connection.loads.join(path, signal, async shared => {
      const value = await decode(
        await new SourceFile(this.connection.source, path).readFile({ signal: shared }),
      )
      this.loaded.set(path, { value, expiresAtMs: Date.now() + HEAD_LIFETIME_MS })
      return value
    })
  }
}

function requireName(name: unknown): void {
  if (typeof name !== 'string') throw new UsageError('The first argument must be the name of an index.')
}

/** For a missing file S3 may say 403, an app host may send its front page, and either may omit CORS headers. */
function mayMeanAbsent(error: unknown): boolean {
  return error instanceof SourceError && [404, 403, 200, undefined].includes(error.status)
}

export function notBuilt(name: string): UsageError {
  const command = shellCommand(['static-bioindex', 'index', name])
  return new UsageError(`The index ${quote(name)} is not built yet. Run: ${command}`)
}

function noSuchIndex({ indexes, unbuilt = [] }: Catalog, name: string, arity: number): UsageError {
  const namesakes = indexes.filter(info => info.name === name)
  if (unbuilt.some(info => info.name === name && (info.arity === arity || namesakes.length === 0)))
    return notBuilt(name)
  if (namesakes.length > 0) {
    const forms = namesakes.map(info => `${plural(info.arity, 'argument')} (${info.schema})`).join(' or ')
    return new UsageError(`The index ${quote(name)} takes ${forms}, not ${arity}.`)
  }
  const names = [...new Set([...indexes, ...unbuilt].map(info => info.name))]
  const known = names.length > 0 ? `The indexes are: ${listNames(names)}.` : 'This root has none.'
  return new UsageError(`There is no index named ${quote(name)}.${suggestName(name, names)} ${known}`)
}
