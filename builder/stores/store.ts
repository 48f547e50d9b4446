import type { Bytes } from '../../shared/format/bytes.ts'
import type { Source } from '../../shared/sources/source.ts'

export interface StoredFile {
  /** From the root, with forward slashes. */
  path: string
  bytes: number
  /** Opaque; it changes whenever the content does. */
  version: string
  modifiedAtMs: number
}

/** Without a version, whatever is there is read. */
export type FileVersion = Pick<StoredFile, 'path' | 'bytes'> & { version: string | undefined }

/** Reads one version of a file from some offset on, and fails if the file changes meanwhile. */
export interface SequentialReader {
  /** Fills `into`, unless the file ends first, and says how many bytes it gave. */
  read(into: Uint8Array): Promise<number>
  close(): Promise<void>
}

/** A root that can be listed and written: a folder or a bucket. It writes only under `_index/`. */
export interface Store extends Source {
  /** Opens this same store from any process. */
  readonly root: string
  /** Where a browser finds a file, if the store is on the web. */
  publicUrl(path: string): string | undefined

  stat(path: string): Promise<StoredFile | undefined>
  /** The files under a folder, at any depth and in no order. A missing folder has none. */
  list(folder: string): Promise<StoredFile[]>
  /** It may fetch ahead as far as `likelyEnd`, and can be read beyond. */
  openReader(file: FileVersion, start: number, likelyEnd: number): SequentialReader
  readVersioned(path: string): Promise<{ bytes: Bytes; version: string } | undefined>

  /** The file appears whole or not at all. */
  write(path: string, content: Bytes | AsyncIterable<Bytes>): Promise<void>
  /** Writes only if the file still has this version, or is still absent, and says whether it did. */
  replace(path: string, content: Bytes, version: string | undefined): Promise<boolean>
  /** A missing file is no error. */
  remove(path: string): Promise<void>
}
