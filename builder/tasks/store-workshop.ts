import { type Bytes, encodeUtf8 } from '../../shared/format/bytes.ts'
import { parseJsonPage, unpackPage } from '../../shared/format/gzip.ts'
import type { Workshop } from '../../shared/indexing/workshop.ts'
import { SourceFile } from '../../shared/sources/source.ts'
import type { Store } from '../stores/store.ts'
import { crc32, gunzip, gzip, gzipStored } from '../zlib-codecs.ts'
import { openText } from './open-text.ts'

export function storeWorkshop(store: Store): Workshop {
  return {
    openText: piece => Promise.resolve(openText(store, piece)),
    read: (path, offset, length) => new SourceFile(store, path).read(length, offset),
    write: (path, bytes) => store.write(path, bytes),
    gzip,
    gzipLeaf: bytes => gzip(bytes, 1),
    crc32,
    gzipQuickly: gzipStored,
    gunzip,
  }
}

export function packJson(value: unknown): Bytes {
  return gzip(encodeUtf8(JSON.stringify(value)))
}

export async function readPackedJson(store: Store, path: string): Promise<unknown> {
  const { bytes } = await store.read(path, undefined, undefined)
  return parseJsonPage(await unpackPage(bytes, path, gunzip), path)
}
