import type {
  BufferEncoding,
  FilehandleOptions,
  GenericFilehandle,
  ReadFileOptions,
  ReadFileTextOptions,
  Stats,
} from 'generic-filehandle2'
import { damagedIndex, SourceError, staleData } from '../errors.ts'
import { type Bytes, decodeUtf8 } from '../format/bytes.ts'
import { isUnderRoot } from '../format/paths.ts'
import { formatCount } from '../wording.ts'

export interface ByteRange {
  offset: number
  length: number
}

/** Bytes that a source read, and the size of their file where it could tell. */
export interface Reply {
  bytes: Bytes
  fileBytes: number | undefined
  /** The host could not be reached, and the bytes are a copy that was kept on this device. */
  isStored?: boolean
}

/** A root that can be read: a web host, a bucket, a folder, or files that a user picked. */
export interface Source {
  /** For messages; it holds no secret. */
  readonly location: string
  /** Reads a range, or the whole file. It gives less than the range only where the file ends. */
  read(path: string, range: ByteRange | undefined, signal: AbortSignal | undefined): Promise<Reply>
}

export function missingFile(where: string, cause?: unknown): SourceError {
  return new SourceError(`${where} does not exist.`, { status: 404, cause })
}

/** One file of a source, as the @gmod readers take it. A read is whole, or else an error. */
export class SourceFile implements GenericFilehandle {
  readonly source: string
  private readonly root: Source
  private readonly expectedBytes: number | undefined

  /** `expectedBytes` is the size that the index recorded for a data file. */
  constructor(root: Source, path: string, expectedBytes?: number) {
    if (!isUnderRoot(path)) throw damagedIndex(`The index, which points outside its root to ${path},`)
    this.root = root
    this.source = path
    this.expectedBytes = expectedBytes
  }

  async read(length: number, position: number, options: FilehandleOptions = {}): Promise<Bytes> {
    const { expectedBytes, source: path } = this
    options.signal?.throwIfAborted()
    const wanted = Math.min(length, (expectedBytes ?? Infinity) - position)
    if (wanted <= 0) return new Uint8Array(0)
    const { bytes, fileBytes } = await this.root.read(
      path,
      { offset: position, length: wanted },
      options.signal,
    )
    if (expectedBytes !== undefined && (fileBytes ?? expectedBytes) !== expectedBytes) {
      throw staleData(
        path,
        `it had ${formatCount(expectedBytes)} bytes and now has ${formatCount(fileBytes!)}`,
      )
    }
    if (bytes.length === wanted) return bytes
    if (expectedBytes === undefined) throw damagedIndex(path)
    throw staleData(
      path,
      `it is shorter${fileBytes === undefined ? ', unless the host sent the wrong range' : ''}`,
    )
  }

  readFile(options?: ReadFileOptions): Promise<Bytes>
  readFile(options: ReadFileTextOptions): Promise<string>
  async readFile(options: FilehandleOptions | BufferEncoding = {}): Promise<Bytes | string> {
    const { signal, encoding } =
      typeof options === 'string' ? { signal: undefined, encoding: options } : options
    const { bytes } = await this.root.read(this.source, undefined, signal)
    return encoding ? decodeUtf8(bytes) : bytes
  }

  async stat(): Promise<Stats> {
    const size =
      this.expectedBytes ?? (await this.root.read(this.source, { offset: 0, length: 1 }, undefined)).fileBytes
    if (size === undefined)
      throw new SourceError(`The host hides the size of ${this.source}. Expose Content-Range.`)
    return { size }
  }

  close(): Promise<void> {
    return Promise.resolve()
  }
}
