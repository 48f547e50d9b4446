import type { FastaOptions } from '../../shared/fasta/fasta-file.ts'
import { FastaReader } from '../../shared/fasta/fasta-reader.ts'
import { type LocatedFile, withSuffix } from '../../shared/tabix/located-file.ts'
import { FolderStore } from '../stores/folder.ts'
import { locateFile } from '../tabix/locate-file.ts'
import { ZLIB_INFLATERS } from '../zlib-codecs.ts'
import { findIndex } from './local-index.ts'

/** `makeIndex` is called for a local file that has no index, and gives the stem of the new one. */
export async function openReader(
  location: string | URL | Blob,
  options: FastaOptions,
  makeIndex: (path: string) => Promise<string>,
  remedy?: string,
): Promise<FastaReader> {
  const file = await locateFile(location, options)
  const stem =
    file.source instanceof FolderStore && options.index === undefined
      ? await locateFile((await findIndex(file.name)) ?? (await makeIndex(file.name)), options)
      : file
  const locate = async (given: FastaOptions['index'], suffix: string): Promise<LocatedFile> =>
    given === undefined ? withSuffix(stem, suffix) : locateFile(given, options)
  const index = { fai: await locate(options.index, '.fai'), gzi: await locate(options.gzi, '.gzi'), remedy }
  return FastaReader.open(file, index, ZLIB_INFLATERS, options.signal)
}
