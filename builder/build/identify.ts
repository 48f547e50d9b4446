import { BGZF_HEADER_BYTES } from '../../shared/bgzf/blocks.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import { SourceFile } from '../../shared/sources/source.ts'
import { BGZF_END } from '../compression/bgzf-deflate.ts'
import { detectCodec } from '../compression/codecs.ts'
import type { Store } from '../stores/store.ts'
import { COMPRESSED_NAME } from './data-files.ts'

/** Finds how a file with a compressed name is really compressed. Other files are taken to be plain. */
export async function identifyFile(
  store: Store,
  file: InputFile,
  warn: (message: string) => void,
): Promise<InputFile> {
  if (!COMPRESSED_NAME.test(file.path)) return file
  const handle = new SourceFile(store, file.path, file.bytes)
  const codec = detectCodec(await handle.read(BGZF_HEADER_BYTES, 0))
  if (codec !== 'bgzf') return codec ? { ...file, streamCodec: codec } : file
  const end = await handle.read(BGZF_END.length, Math.max(file.bytes - BGZF_END.length, 0))
  if (Buffer.compare(end, BGZF_END) !== 0)
    warn(`${file.path} lacks BGZF's end-of-file block, and may be cut off.`)
  return { ...file, encoding: 'bgzf' }
}
