import type { InflateBlocks } from '../bgzf/blocks.ts'
import { isMissingFile, SourceError } from '../errors.ts'
import { BinIndex } from './bin-index.ts'
import { type LocatedFile, withSuffix } from './located-file.ts'

export async function loadIndex(
  file: LocatedFile,
  inflate: InflateBlocks,
  signal: AbortSignal | undefined,
): Promise<BinIndex> {
  return BinIndex.parse((await file.source.read(file.path, undefined, signal)).bytes, file.name, inflate)
}

/** The first of these suffixes that lies beside the file. */
export async function findIndex(
  file: LocatedFile,
  suffixes: readonly string[],
  inflate: InflateBlocks,
  signal: AbortSignal | undefined,
  remedy = 'Make one with tabix, or give the index with the file.',
): Promise<BinIndex> {
  const failures: SourceError[] = []
  for (const suffix of suffixes) {
    try {
      return await loadIndex(withSuffix(file, suffix), inflate, signal)
    } catch (error) {
      // A missing file may also show as a 403, as an HTML page, or as a reply without CORS headers.
      if (!(error instanceof SourceError)) throw error
      failures.push(error)
    }
  }
  const cause = failures.find(failure => !isMissingFile(failure))
  throw new SourceError(
    `Found no .tbi or .csi index beside ${file.name}. ${remedy}${cause ? ` ${cause.message}` : ''}`,
    { status: cause ? cause.status : 404, cause },
  )
}
