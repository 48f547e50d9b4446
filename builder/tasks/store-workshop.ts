import { type Bytes, encodeUtf8 } from '../../shared/format/bytes.ts'
import { parseJsonPage, unpackPage } from '../../shared/format/gzip.ts'
import type { ScanPiece } from '../../shared/indexing/scan/scan-task.ts'
import type { TextReader, Workshop } from '../../shared/indexing/workshop.ts'
import { SourceFile } from '../../shared/sources/source.ts'
import type { Store } from '../stores/store.ts'
import { crc32, gunzip, gzip } from '../zlib-codecs.ts'

export function storeWorkshop(store: Store): Workshop {
  return {
    openText: piece => Promise.resolve(openPlainText(store, piece)),
    read: (path, offset, length) => new SourceFile(store, path).read(length, offset),
    write: (path, bytes) => store.write(path, bytes),
    gzip,
    gzipLeaf: bytes => gzip(bytes, 1),
    crc32,
    gzipQuickly: bytes => gzip(bytes, 0),
    gunzip,
  }
}

function openPlainText(store: Store, { file, start, end }: ScanPiece): TextReader {
  return {
    ...store.openReader(file, start, end),
    ownBytes: end - start,
    placeRun: (table, row) => void (table.offset[row]! += start),
  }
}

export function packJson(value: unknown): Bytes {
  return gzip(encodeUtf8(JSON.stringify(value)))
}

export async function readPackedJson(store: Store, path: string): Promise<unknown> {
  const { bytes } = await store.read(path, undefined, undefined)
  return parseJsonPage(await unpackPage(bytes, path, gunzip), path)
}
