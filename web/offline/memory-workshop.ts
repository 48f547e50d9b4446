import { inflateWithStreams } from '../../shared/bgzf/stream-inflate.ts'
import type { Bytes } from '../../shared/format/bytes.ts'
import { crc32 } from '../../shared/format/crc32.ts'
import { streamGunzip, streamGzip } from '../../shared/format/gzip.ts'
import { BgzfText } from '../../shared/indexing/files/bgzf-text.ts'
import { fillFrom } from '../../shared/indexing/files/fill-from.ts'
import { plainText } from '../../shared/indexing/files/plain-text.ts'
import type { Workshop } from '../../shared/indexing/workshop.ts'
import { type Source, SourceFile } from '../../shared/sources/source.ts'

/** Each read of a blob is a call to another process, so they are few and large. */
const READ_BYTES = 2 * 1024 * 1024

/** Reads data from `source`, and keeps all that it writes in `written`. */
export function memoryWorkshop(source: Source, written: Map<string, Bytes>): Workshop {
  return {
    openText(piece) {
      const handle = new SourceFile(source, piece.file.path, piece.file.bytes)
      let offset = piece.start
      const read = fillFrom(async () => {
        const bytes = await handle.read(READ_BYTES, offset)
        offset += bytes.length
        return bytes.length > 0 ? bytes : undefined
      })
      const stored = { read, close: () => handle.close() }
      return Promise.resolve(
        piece.file.encoding ? new BgzfText(piece, stored, inflateWithStreams) : plainText(piece, stored),
      )
    },
    read: (path, offset, length) => Promise.resolve(written.get(path)!.subarray(offset, offset + length)),
    write: (path, bytes) => Promise.resolve(void written.set(path, bytes.slice())),
    gzip: streamGzip,
    gzipLeaf: streamGzip,
    gzipQuickly: streamGzip,
    gunzip: streamGunzip,
    crc32,
  }
}
