import type { Bytes } from '../../shared/format/bytes.ts'
import type { ByteRange, Reply } from '../../shared/sources/source.ts'

/** For all the roots of one origin together. */
export const MAX_STORE_BYTES = 256_000_000
const MAX_BLOCK_BYTES = 16_000_000
/** Writes that the disk has not caught up with are held in memory; past this, more are dropped. */
const MAX_PENDING_BYTES = 64_000_000
/** Every answer needs the catalog and a head, so whole files are evicted as if they were this much newer. */
const WHOLE_FILE_BONUS_MS = 30 * 24 * 3600 * 1000
const OPEN_TIMEOUT_MS = 3000
/** The offset under which a whole file is kept. */
const WHOLE = -1

/** A file as it was in one edition of its root. */
export type FileName = [edition: string, path: string]

type BlockKey = [root: string, ...FileName, offset: number, length: number]

interface Block extends Reply {
  key: BlockKey
  rankMs: number
}

/** Bytes of one root, in IndexedDB. A store that is missing, failing or full is merely empty. */
export class BlockStore {
  private readonly root: string
  private readonly maxBytes: number
  private readonly database = openDatabase().catch(() => undefined)
  private pendingBytes = 0

  constructor(root: string, maxBytes = MAX_STORE_BYTES) {
    this.root = root
    this.maxBytes = maxBytes
  }

  /** A range may be pieced together from blocks, since the engine merges reads by what it has in memory. */
  get(file: FileName, range: ByteRange | undefined): Promise<Reply | undefined> {
    return this.transact('readonly', async blocks => {
      const found = await this.overlapping(blocks, file, range)
      if (!range) return found[0] && { bytes: found[0].bytes, fileBytes: found[0].fileBytes }
      const bytes: Bytes = new Uint8Array(range.length)
      let filled = 0
      for (const block of found) {
        const start = range.offset + filled - block.key[3]
        if (start < 0) break
        const part = block.bytes.subarray(start, start + range.length - filled)
        bytes.set(part, filled)
        filled += part.length
      }
      return filled === range.length ? { bytes, fileBytes: found[0]?.fileBytes } : undefined
    })
  }

  /** Bytes that contradict what is kept show that the root has changed, so all else of it is dropped. */
  async put(file: FileName, range: ByteRange | undefined, { bytes, fileBytes }: Reply): Promise<void> {
    if (bytes.length > MAX_BLOCK_BYTES || this.pendingBytes > MAX_PENDING_BYTES) return
    const block: Block = {
      key: [this.root, ...file, range?.offset ?? WHOLE, bytes.length],
      // A view would be stored with all of its buffer.
      bytes: bytes.slice(),
      fileBytes,
      rankMs: Date.now() + (range ? 0 : WHOLE_FILE_BONUS_MS),
    }
    this.pendingBytes += bytes.length
    let hasChanged = false
    const isKept = await this.transact('readwrite', async (blocks, totals) => {
      hasChanged = (await this.overlapping(blocks, file, range)).some(old => disagree(old, block))
      await remove(blocks, totals, hasChanged ? under([this.root]) : IDBKeyRange.only(block.key))
      blocks.put(block)
      let totalBytes = await addToTotal(totals, bytes.length)
      while (totalBytes > this.maxBytes) {
        const [oldest] = await resultOf(blocks.index('rankMs').getAllKeys(null, 1))
        if (!oldest) break
        totalBytes = await remove(blocks, totals, IDBKeyRange.only(oldest))
      }
      return true
    })
    this.pendingBytes -= bytes.length
    // A full disk undoes the whole transaction, the dropping included.
    if (hasChanged && !isKept) await this.drop()
  }

  /** Drops one file, or the whole root. Says whether that worked. */
  async drop(file?: FileName): Promise<boolean> {
    const keys = under([this.root, ...(file ?? [])])
    return (await this.transact('readwrite', (blocks, totals) => remove(blocks, totals, keys))) !== undefined
  }

  /** In order of offset. */
  private async overlapping(
    blocks: IDBObjectStore,
    file: FileName,
    range: ByteRange | undefined,
  ): Promise<Block[]> {
    const name = [this.root, ...file]
    if (!range) return resultOf(blocks.getAll(under([...name, WHOLE])) as IDBRequest<Block[]>)
    const near = IDBKeyRange.bound(
      [...name, Math.max(range.offset - MAX_BLOCK_BYTES, 0)],
      [...name, range.offset + range.length],
    )
    const keys = ((await resultOf(blocks.getAllKeys(near))) as BlockKey[]).filter(
      ([, , , offset, length]) => offset + length > range.offset,
    )
    return Promise.all(keys.map(key => resultOf(blocks.get(key) as IDBRequest<Block>)))
  }

  private async transact<Value>(
    mode: IDBTransactionMode,
    work: (blocks: IDBObjectStore, totals: IDBObjectStore) => Promise<Value>,
  ): Promise<Value | undefined> {
    const database = await this.database
    if (!database) return undefined
    try {
      const transaction = database.transaction(['blocks', 'totals'], mode, { durability: 'relaxed' })
      const committed = new Promise((resolve, reject) => {
        transaction.oncomplete = resolve
        transaction.onabort = () => reject(transaction.error)
      })
      return (
        await Promise.all([
          work(transaction.objectStore('blocks'), transaction.objectStore('totals')),
          committed,
        ])
      )[0]
    } catch {
      return undefined
    }
  }
}

function disagree(a: Block, b: Block): boolean {
  if (a.fileBytes !== b.fileBytes || (a.key[3] === WHOLE && a.key[4] !== b.key[4])) return true
  const start = Math.max(a.key[3], b.key[3])
  const [left, right] = [a.bytes.subarray(start - a.key[3]), b.bytes.subarray(start - b.key[3])]
  for (let at = Math.min(left.length, right.length) - 1; at >= 0; at--)
    if (left[at] !== right[at]) return true
  return false
}

/** The keys that start so. An array sorts after every number and string. */
function under(start: (string | number)[]): IDBKeyRange {
  return IDBKeyRange.bound(start, [...start, []])
}

/** Gives the bytes that are left in the store. */
async function remove(blocks: IDBObjectStore, totals: IDBObjectStore, range: IDBKeyRange): Promise<number> {
  const keys = (await resultOf(blocks.getAllKeys(range))) as BlockKey[]
  blocks.delete(range)
  return addToTotal(totals, -keys.reduce((sum, key) => sum + key[4], 0))
}

async function addToTotal(totals: IDBObjectStore, addedBytes: number): Promise<number> {
  const totalBytes =
    ((await resultOf(totals.get('bytes') as IDBRequest<number | undefined>)) ?? 0) + addedBytes
  if (addedBytes !== 0) totals.put(totalBytes, 'bytes')
  return totalBytes
}

function resultOf<Value>(request: IDBRequest<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })
}

async function openDatabase(): Promise<IDBDatabase | undefined> {
  const request = indexedDB.open('static-bioindex', 1)
  request.onupgradeneeded = () => {
    request.result.createObjectStore('blocks', { keyPath: 'key' }).createIndex('rankMs', 'rankMs')
    request.result.createObjectStore('totals')
  }
  const timeout = new Promise<undefined>(resolve => setTimeout(() => resolve(undefined), OPEN_TIMEOUT_MS))
  const database = await Promise.race([resultOf(request), timeout])
  if (database) database.onversionchange = () => database.close()
  return database
}
