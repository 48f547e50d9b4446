import { basename, dirname } from 'node:path'
import { BGZF_END } from '../../shared/bgzf/blocks.ts'
import { SourceError } from '../../shared/errors.ts'
import { HttpSource } from '../../shared/sources/http.ts'
import { missingFile, type Source } from '../../shared/sources/source.ts'
import { FolderStore } from '../stores/folder.ts'
import { isWebAddress, openStore } from '../stores/open-store.ts'
import { noEndMarker, type Warn } from './bgzf-reader.ts'
import { decodeIndex, type TabixIndex } from './index-format.ts'
import { localPath } from './local-files.ts'

/** Reads start small, since most queries end early, and grow for those that do not. */
const FIRST_READ_BYTES = 128 * 1024
const MAX_READ_BYTES = 4 * 1024 * 1024
/** Copying a pair of files can leave the index a moment older. */
const CLOCK_SLACK_MS = 2000

/** A bgzipped file on a disk, a web host or S3. */
export interface DataFile {
  source: Source
  name: string
  /** For messages; it holds no secret. */
  location: string
}

export async function locateFile(file: string | URL): Promise<DataFile> {
  const text = String(file)
  if (isWebAddress(text) && URL.canParse(text)) {
    const { origin, pathname, search } = new URL(text)
    const name = decodeURIComponent(pathname.slice(pathname.lastIndexOf('/') + 1))
    return { source: new HttpSource(new URL(`.${search}`, text), {}), name, location: origin + pathname }
  }
  const path = /^s3a?:\/\//i.test(text) ? text : localPath(file)
  return { source: await openStore(dirname(path)), name: basename(path), location: path }
}

/** Like htslib, it takes the .csi if there are both. */
export async function loadIndex(file: DataFile, warn: Warn | undefined): Promise<TabixIndex> {
  const { source, name, location } = file
  let refusal: SourceError | undefined
  for (const suffix of ['.csi', '.tbi']) {
    try {
      const { bytes } = await source.read(name + suffix, undefined, undefined)
      if (source instanceof FolderStore) await checkOnDisk(source, file, suffix, warn)
      return decodeIndex(bytes, location + suffix)
    } catch (error) {
      // S3 answers 403 for a missing file.
      if (!(error instanceof SourceError) || (error.status !== 404 && error.status !== 403)) throw error
      refusal = error
    }
  }
  await source.read(name, { offset: 0, length: 1 }, undefined)
  throw new SourceError(`${location} has no .tbi or .csi beside it. Make one with static-bioindex tabix.`, {
    status: 404,
    cause: refusal,
  })
}

export async function* readRange(
  { source, name }: DataFile,
  fromOffset: number,
  toOffset: number,
): AsyncGenerator<Uint8Array, void> {
  let offset = fromOffset
  for (let most = FIRST_READ_BYTES; offset < toOffset; most = Math.min(2 * most, MAX_READ_BYTES)) {
    const length = Math.min(most, toOffset - offset)
    const { bytes, fileBytes } = await source.read(name, { offset, length }, undefined)
    yield bytes
    offset += length
    if (bytes.length < length || offset === fileBytes) return
  }
}

/** Elsewhere these checks would cost round trips, and upload times mean little. */
async function checkOnDisk(
  store: FolderStore,
  { name, location }: DataFile,
  suffix: string,
  warn: Warn | undefined,
): Promise<void> {
  const [data, index] = await Promise.all([store.stat(name), store.stat(name + suffix)])
  if (!data || !index) throw missingFile(location)
  if (index.modifiedAtMs + CLOCK_SLACK_MS < data.modifiedAtMs)
    warn?.(`${location}${suffix} is older than its data. If the data has changed, index it again with -f.`)
  const tail = { offset: Math.max(data.bytes - BGZF_END.length, 0), length: BGZF_END.length }
  if (Buffer.compare((await store.read(name, tail)).bytes, BGZF_END) !== 0) warn?.(noEndMarker(location))
}
