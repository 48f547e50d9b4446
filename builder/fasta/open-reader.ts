import type { FastaOptions } from '../../shared/fasta/fasta-file.ts'
import { FastaReader } from '../../shared/fasta/fasta-reader.ts'
import { withSuffix } from '../../shared/tabix/located-file.ts'
import { locateFile } from '../tabix/locate-file.ts'
import { ZLIB_INFLATERS } from '../zlib-codecs.ts'

export async function openReader(file: string | URL | Blob, options: FastaOptions): Promise<FastaReader> {
  const located = await locateFile(file, options)
  const fai =
    options.index === undefined ? withSuffix(located, '.fai') : await locateFile(options.index, options)
  const gzi = options.gzi === undefined ? withSuffix(located, '.gzi') : await locateFile(options.gzi, options)
  return FastaReader.open(located, { fai, gzi }, ZLIB_INFLATERS, options.signal)
}
