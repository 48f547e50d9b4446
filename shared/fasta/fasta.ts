import { WEB_INFLATERS } from '../query/inflaters.ts'
import { locateOnWeb, withSuffix } from '../tabix/located-file.ts'
import { type FastaFile, type FastaOptions, toFastaFile } from './fasta-file.ts'
import { FastaReader } from './fasta-reader.ts'

export type { FastaFile, FastaOptions } from './fasta-file.ts'

/** Reads the index of a FASTA file: an http(s) URL, a picked file or, in Node, a path or `s3://` URL. */
export async function openFasta(file: string | URL | Blob, options: FastaOptions = {}): Promise<FastaFile> {
  const located = locateOnWeb(file, options)
  const fai = options.index === undefined ? withSuffix(located, '.fai') : locateOnWeb(options.index, options)
  const gzi = options.gzi === undefined ? withSuffix(located, '.gzi') : locateOnWeb(options.gzi, options)
  return toFastaFile(await FastaReader.open(located, { fai, gzi }, WEB_INFLATERS, options.signal))
}
