import { BgzfText } from '../../shared/indexing/files/bgzf-text.ts'
import { fillFrom, readChunks } from '../../shared/indexing/files/fill-from.ts'
import { plainText } from '../../shared/indexing/files/plain-text.ts'
import type { ScanPiece } from '../../shared/indexing/scan/scan-task.ts'
import type { TextReader } from '../../shared/indexing/workshop.ts'
import { streamFile } from '../compression/codecs.ts'
import { COPIES_FOLDER } from '../stores/file-policy.ts'
import type { Store } from '../stores/store.ts'
import { inflateWithZlib } from '../zlib-codecs.ts'

export function openText(store: Store, piece: ScanPiece): TextReader {
  const { file, start, end } = piece
  // A copy's name fixes its content, and a racing builder may write it again at any time.
  const stored = store.openReader(
    file.path.startsWith(COPIES_FOLDER) ? { ...file, version: undefined } : file,
    start,
    end,
  )
  if (file.encoding === 'bgzf') return new BgzfText(piece, stored, inflateWithZlib)
  if (file.streamCodec) return streamText(streamFile(file, readChunks(stored)))
  return plainText(piece, stored)
}

/** Text that has no addresses in its file: it can be copied or checked, but not indexed in place. */
function streamText(chunks: AsyncGenerator<Uint8Array, void>): TextReader {
  return {
    ownBytes: Infinity,
    read: fillFrom(async () => (await chunks.next()).value ?? undefined),
    placeRun() {},
    async close() {
      await chunks.return()
    },
  }
}
