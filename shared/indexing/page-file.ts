import type { PageRef } from '../format/branch-page.ts'
import { type Bytes, concatBytes, encodeUtf8 } from '../format/bytes.ts'
import type { Stored } from '../format/head.ts'
import { pageFilePath } from '../format/paths.ts'
import type { Workshop } from './workshop.ts'

/** Gathers the pages of one of a build's page files. */
export class PageFileWriter {
  bytes = 0
  private readonly pages: Bytes[] = []
  private readonly workshop: Workshop
  private readonly pageFile: number

  constructor(workshop: Workshop, pageFile: number) {
    this.workshop = workshop
    this.pageFile = pageFile
  }

  addCompressed(page: Bytes): PageRef {
    const ref = { pageFile: this.pageFile, pageOffset: this.bytes, pageBytes: page.length }
    this.pages.push(page)
    this.bytes += page.length
    return ref
  }

  async add(page: Bytes): Promise<PageRef> {
    return this.addCompressed(await this.workshop.gzip(page))
  }

  /** Keeps a value in place if its JSON is at most `inlineBytes` long, and gives it a page if not. */
  async store<Value>(value: Value, inlineBytes: number): Promise<Stored<Value>> {
    const json = encodeUtf8(JSON.stringify(value))
    return json.length <= inlineBytes ? { value } : this.add(json)
  }

  async save(build: string): Promise<void> {
    if (this.bytes > 0) await this.workshop.write(pageFilePath(build, this.pageFile), concatBytes(this.pages))
  }
}
