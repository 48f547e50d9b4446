import { InputError, messageOf } from '../../shared/errors.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'

const PART_BYTES = 8 * 1024 * 1024

/** The text of a file that cannot be read by range. It stops early once it has more than `enoughBytes`. */
export async function gunzipBlob(
  { path, streamCodec }: InputFile,
  stored: Blob,
  enoughBytes: number,
): Promise<Blob> {
  if (streamCodec !== 'gzip') {
    throw new InputError(
      `the page cannot read ${streamCodec}. Decompress the file, or run build-static-index.`,
      { file: path },
    )
  }
  const reader = stored.stream().pipeThrough(new DecompressionStream('gzip')).getReader()
  // Unlike arrays, blobs may be moved to disk by the browser.
  const parts: Blob[] = []
  let chunks: BlobPart[] = []
  try {
    for (let textBytes = 0; textBytes <= enoughBytes;) {
      const { done, value } = await reader.read()
      if (done) break
      chunks.push(value)
      textBytes += value.length
      if (textBytes < (parts.length + 1) * PART_BYTES) continue
      parts.push(new Blob(chunks))
      chunks = []
    }
  } catch (error) {
    const problem = `the gzip data is damaged, cut off, or several files joined (${messageOf(error)}). Decompress it, or run build-static-index.`
    throw new InputError(problem, { file: path, cause: error })
  }
  reader.cancel().catch(() => {})
  return new Blob([...parts, ...chunks])
}
