import { BGZF_END, BGZF_HEADER_BYTES, isBlockStart } from '../../bgzf/blocks.ts'
import { toByteString } from '../../format/bytes.ts'
import type { InputFile } from '../scan/scan-task.ts'
import { type Source, SourceFile } from '../../sources/source.ts'
import { COMPRESSED_NAME } from './choose-files.ts'

/** Codecs that can be read only from the start of a file. */
export type StreamCodec = 'gzip' | 'zstd' | 'bzip2'

/** By content, since a name does not tell BGZF from gzip. Undefined for anything else. */
export function detectCodec(start: Uint8Array): StreamCodec | 'bgzf' | undefined {
  if (isBlockStart(start, 0)) return 'bgzf'
  const text = toByteString(start.subarray(0, 4))
  if (text.startsWith('\x1f\x8b')) return 'gzip'
  if (text === '\x28\xb5\x2f\xfd' || (/^[\x50-\x5f]\x2a\x4d/.test(text) && start[3] === 0x18)) return 'zstd'
  return /^BZh\d/.test(text) ? 'bzip2' : undefined
}

/** Finds how a file with a compressed name is really compressed. Other files are taken to be plain. */
export async function identifyFile(
  source: Source,
  file: InputFile,
  warn: (message: string) => void,
): Promise<InputFile> {
  if (!COMPRESSED_NAME.test(file.path)) return file
  const handle = new SourceFile(source, file.path, file.bytes)
  const codec = detectCodec(await handle.read(BGZF_HEADER_BYTES, 0))
  if (codec !== 'bgzf') return codec ? { ...file, streamCodec: codec } : file
  const end = await handle.read(BGZF_END.length, Math.max(file.bytes - BGZF_END.length, 0))
  if (toByteString(end) !== toByteString(BGZF_END))
    warn(`${file.path} lacks BGZF's end-of-file block, and may be cut off.`)
  return { ...file, encoding: 'bgzf' }
}
