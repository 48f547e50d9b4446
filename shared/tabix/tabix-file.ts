import { UsageError } from '../errors.ts'
import type { Batch } from '../query/batch.ts'
import type { CallOptions } from '../query/options.ts'
import { type Results, toResults } from '../query/results.ts'
import type { HttpOptions } from '../sources/http.ts'
import type { TabixReader } from './tabix-reader.ts'

export interface TabixOptions extends HttpOptions, CallOptions {
  /** The .tbi or .csi. By default it is looked for beside the file; a picked file needs it. */
  index?: string | URL | Blob | undefined
}

/** A bgzipped VCF, BED, GFF or other table that has a .tbi or .csi index. */
export interface TabixFile {
  /** As the file spells them, and in its order. */
  readonly contigs: readonly string[]
  /** The lines before the first record. */
  readonly header: readonly string[]
  /** The records that overlap a region such as `8:100-200`, which is 1-based and half-open. `*` means all. */
  query(region: string, options?: CallOptions): Results
}

export function toTabixFile(reader: TabixReader): TabixFile {
  async function* read(region: unknown, signal: AbortSignal | undefined): AsyncGenerator<Batch> {
    if (typeof region !== 'string') throw new UsageError("A region must be a string, such as '8:100-200'.")
    signal?.throwIfAborted()
    yield* reader.read(reader.locate(region), signal)
  }
  return {
    contigs: [...reader.index.contigs],
    header: [...reader.header],
    query: (region, { signal } = {}) => toResults(() => read(region, signal), signal),
  }
}
