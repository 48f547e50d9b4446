import { WEB_INFLATERS } from '../query/inflaters.ts'
import { locateOnWeb } from './located-file.ts'
import { type TabixFile, type TabixOptions, toTabixFile } from './tabix-file.ts'
import { TabixReader } from './tabix-reader.ts'

export type { TabixFile, TabixOptions } from './tabix-file.ts'

/** Reads the index and the header of a file: an http(s) URL, a picked file or, in Node, a path or `s3://` URL. */
export async function openTabix(file: string | URL | Blob, options: TabixOptions = {}): Promise<TabixFile> {
  const index = options.index === undefined ? undefined : locateOnWeb(options.index, options)
  return toTabixFile(await TabixReader.open(locateOnWeb(file, options), index, WEB_INFLATERS, options.signal))
}
