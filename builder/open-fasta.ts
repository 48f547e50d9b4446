import { type FastaFile, type FastaOptions, toFastaFile } from '../shared/fasta/fasta-file.ts'
import { openReader } from './fasta/open-reader.ts'

/** The Node twin of `openFasta` in shared/fasta/fasta.ts, whose declaration both share. */
export async function openFasta(file: string | URL | Blob, options: FastaOptions = {}): Promise<FastaFile> {
  return toFastaFile(await openReader(file, options))
}
