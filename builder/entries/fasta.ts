import { type FastaFile, type FastaOptions, toFastaFile } from '../../shared/fasta/fasta-file.ts'
import { writeCachedIndex } from '../fasta/local-index.ts'
import { openReader } from '../fasta/open-reader.ts'

/** The Node twin of `openFasta` in shared/fasta/fasta.ts, whose declaration both share. */
export async function openFasta(file: string | URL | Blob, options: FastaOptions = {}): Promise<FastaFile> {
  // Opening a file should leave nothing in its folder.
  const makeIndex = (path: string): Promise<string> =>
    writeCachedIndex(path, text => process.emitWarning(text))
  return toFastaFile(await openReader(file, options, makeIndex))
}
