import { type TabixFile, type TabixOptions, toTabixFile } from '../../shared/tabix/tabix-file.ts'
import { TabixReader } from '../../shared/tabix/tabix-reader.ts'
import { locateFile } from '../tabix/locate-file.ts'
import { ZLIB_INFLATERS } from '../zlib-codecs.ts'

/** The Node twin of `openTabix` in shared/tabix/tabix.ts, whose declaration both share. */
export async function openTabix(file: string | URL | Blob, options: TabixOptions = {}): Promise<TabixFile> {
  const index = options.index === undefined ? undefined : await locateFile(options.index, options)
  return toTabixFile(
    await TabixReader.open(await locateFile(file, options), index, ZLIB_INFLATERS, options.signal),
  )
}
