import { isMissingFile, staleData } from '../errors.ts'
import type { Bytes } from '../format/bytes.ts'
import type { DataFile } from '../format/head.ts'
import { type ByteRange, SourceFile } from '../sources/source.ts'
import type { Connection } from './connection.ts'

/** Reads stored bytes of a data file, which must still have the size that was indexed. */
export function readData(
  { source, loads }: Connection,
  file: DataFile,
  { offset, length }: ByteRange,
  signal: AbortSignal | undefined,
): Promise<Bytes> {
  return loads.join(`${file.path}:${file.bytes}:${offset}+${length}`, signal, async shared => {
    try {
      return await new SourceFile(source, file.path, file.bytes).read(length, offset, { signal: shared })
    } catch (error) {
      throw isMissingFile(error) ? staleData(file.path, `it is gone from ${source.location}`) : error
    }
  })
}
