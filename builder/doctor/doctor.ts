import { mapLimited } from '../../shared/concurrency.ts'
import { isMissingFile, messageOf, SourceError } from '../../shared/errors.ts'
import type { IndexInfo } from '../../shared/format/catalog.ts'
import { READS_IN_FLIGHT } from '../../shared/query/connection.ts'
import type { Directory } from '../../shared/query/directory.ts'
import { Engine } from '../../shared/query/engine.ts'
import type { IndexReader } from '../../shared/query/index-reader.ts'
import { HttpSource } from '../../shared/sources/http.ts'
import type { Source } from '../../shared/sources/source.ts'
import { plural } from '../../shared/wording.ts'
import { isWebAddress, openStore } from '../stores/open-store.ts'
import { ZLIB_INFLATERS } from '../zlib-codecs.ts'
import { browserFetch } from './browser-fetch.ts'
import { accessFix, type BucketPlace, CACHE_FIX, MISSING_FIX, serveFix } from './fixes.ts'
import { Report } from './report.ts'
import { checkDataFiles, checkPageFile, checkPrefixFile } from './sample-files.ts'

const FILE_CHECKS = [
  ['Page files have the right checksums', checkPageFile],
  ['Prefix files have the right checksums and sizes', checkPrefixFile],
  ['Data files can be read by range and have the right sizes', checkDataFiles],
] as const

/** Reads a sample of each index through the client's own code, as a page at `origin` would. */
export async function examineRoot(root: string, origin: string | undefined): Promise<Report> {
  const [, bucket = 'BUCKET', folder = ''] = /^s3a?:\/\/([^/]+)\/*(.*?)\/*$/is.exec(root) ?? []
  const place = { bucket, keyPrefix: bucket === 'BUCKET' ? 'FOLDER/' : folder && `${folder}/` }
  const report = new Report()
  const source = await openAsBrowser(root, origin, place, report)
  await new Examination(new Engine(source, undefined, ZLIB_INFLATERS).directory, place, report).run()
  return report
}

async function openAsBrowser(
  root: string,
  origin: string | undefined,
  place: BucketPlace,
  report: Report,
): Promise<Source> {
  const store = isWebAddress(root) ? undefined : await openStore(root)
  const address = store ? store.publicUrl('') : root
  if (address === undefined) {
    report.add({ level: 'ok', text: `Reading the folder ${store!.location}`, fix: serveFix(root) })
    return store!
  }
  const source = new HttpSource(address, { fetch: browserFetch(origin, place, report) })
  report.add({ level: 'ok', text: `Reading ${source.location} as a page at ${origin ?? 'any site'}` })
  if (
    origin?.startsWith('https:') &&
    /^http:\/\/(?!(localhost|127\.[\d.]+|\[::1\])[:/])/.test(source.location)
  )
    report.add({ level: 'broken', text: 'A page on https may not read from http. Serve the root on https.' })
  return source
}

class Examination {
  private readonly directory: Directory
  private readonly place: BucketPlace
  private readonly report: Report

  constructor(directory: Directory, place: BucketPlace, report: Report) {
    this.directory = directory
    this.place = place
    this.report = report
  }

  async run(): Promise<void> {
    const catalog = await this.attempt(this.directory.catalog(undefined))
    if (!catalog) return
    this.report.add({
      level: 'ok',
      text: `The catalog lists ${plural(catalog.indexes.length, 'index', 'indexes')}.`,
    })
    await mapLimited(catalog.indexes, READS_IN_FLIGHT, info => this.checkIndex(info))
    const genes = catalog.genes && (await this.attempt(this.directory.genes(undefined)))
    if (genes) await this.checkFiles(genes, 'the gene table')
  }

  private async checkIndex({ name, arity, builtAt }: IndexInfo): Promise<void> {
    const index = await this.attempt(this.directory.index(name, arity, undefined))
    if (!index) return
    if (index.head.builtAt !== builtAt) {
      const text =
        'The catalog and a head are of different builds: a cache is stale, or a build did not finish.'
      this.report.add({ level: 'warning', text, fix: CACHE_FIX }, name)
    }
    await this.checkFiles(index, `${name}/${arity}`)
  }

  private async checkFiles(index: IndexReader, label: string): Promise<void> {
    this.report.add({ level: 'ok', text: 'Heads can be read' }, label)
    for (const [text, check] of FILE_CHECKS)
      if (await this.attempt(check(index))) this.report.add({ level: 'ok', text }, label)
  }

  /** A failure becomes a finding, and the other checks go on. */
  private async attempt<Value>(check: Promise<Value>): Promise<Value | undefined> {
    try {
      return await check
    } catch (error) {
      const isDenied = error instanceof SourceError && (error.status === 401 || error.status === 403)
      const fix = isDenied ? accessFix(this.place) : isMissingFile(error) ? MISSING_FIX : undefined
      this.report.add({ level: 'broken', text: messageOf(error), fix })
      return undefined
    }
  }
}
