import Trix from '@gmod/trix'
import { damagedIndex } from '../errors.ts'
import { type Bytes, concatBytes, decodeUtf8, encodeUtf8 } from '../format/bytes.ts'
import { crc32 } from '../format/crc32.ts'
import type { PrefixGuide, PrefixShard } from '../format/head.ts'
import { prefixFilePath } from '../format/paths.ts'
import { PREFIX_BLOCK_BYTES } from '../format/prefix-terms.ts'
import { type ByteRange, type Source, SourceFile } from '../sources/source.ts'
import type { IndexReader } from './index-reader.ts'
import { MAX_READ_BYTES } from './read-plan.ts'

const FIRST_SCAN_BYTES = 64 * 1024
const ADDRESS_DIGITS = 10

/** A text index has several ids on a line, and all but the last keep their `,N`. */
export type TermLine = [term: string, id: string, ...more: string[]]

/** One .ix, read in checksummed blocks. */
export class PrefixFile {
  private readonly index: IndexReader
  private readonly shard: PrefixShard
  private readonly guide: PrefixGuide
  private readonly path: string

  constructor(index: IndexReader, shard: PrefixShard, guide: PrefixGuide) {
    this.index = index
    this.shard = shard
    this.guide = guide
    this.path = prefixFilePath(index.head.build, shard.name, 'ix')
  }

  /**
   * The first lines whose terms start with `prefix`, by trix. Gives undefined if trix needs a second read,
   * after which it counts some lines twice and may stop short.
   */
  async complete(
    prefix: string,
    limit: number,
    signal: AbortSignal | undefined,
  ): Promise<TermLine[] | undefined> {
    let reads = 0
    const source: Source = {
      location: this.path,
      read: async (_, range) => {
        if (range && ++reads > 1) throw new RangeError('second read')
        return {
          bytes: range ? await this.read(range, signal) : encodeUtf8(this.guide.ixx),
          fileBytes: undefined,
        }
      },
    }
    const ixx = new SourceFile(source, `${this.path}x`)
    try {
      return await new Trix(ixx, new SourceFile(source, this.path, this.shard.bytes), limit).search(prefix)
    } catch (error) {
      if (reads > 1) return undefined
      throw error
    }
  }

  /**
   * Every line whose term starts with `prefix`, from the bin of `fromTerm` on.
   * trix has no way to go on from where it stopped.
   */
  async *scan(
    prefix: string,
    signal: AbortSignal | undefined,
    fromTerm = prefix,
  ): AsyncGenerator<TermLine[]> {
    let [offset] = this.binOf(fromTerm)
    let partialLine = ''
    for (
      let readBytes = FIRST_SCAN_BYTES;
      offset < this.shard.bytes;
      readBytes = Math.min(readBytes * 2, MAX_READ_BYTES)
    ) {
      const length = Math.min(readBytes, this.shard.bytes - offset)
      const lines = (partialLine + decodeUtf8(await this.read({ offset, length }, signal))).split('\n')
      offset += length
      partialLine = lines.pop()!
      const matches = lines.filter(line => line.startsWith(prefix))
      yield matches.map(line => line.slice(0, line.lastIndexOf(',')).split(' ') as TermLine)
      const last = lines.at(-1)
      if (last !== undefined && last > prefix && !last.startsWith(prefix)) return
    }
  }

  /** The size of the bins that may hold terms that start with `prefix`. */
  spanBytes(prefix: string): number {
    return this.binOf(`${prefix}\x7f`)[1] - this.binOf(prefix)[0]
  }

  private binOf(term: string): [start: number, end: number] {
    const bins = this.guide.ixx.split('\n')
    const last = bins.findLastIndex(line => line && line.slice(0, -ADDRESS_DIGITS).trim() <= term)
    const addressOf = (bin: number, otherwise: number): number =>
      bins[bin] ? parseInt(bins[bin].slice(-ADDRESS_DIGITS), 16) : otherwise
    return [addressOf(last, 0), addressOf(last + 1, this.shard.bytes)]
  }

  private async read({ offset, length }: ByteRange, signal: AbortSignal | undefined): Promise<Bytes> {
    const { cache } = this.index.connection
    const first = Math.floor(offset / PREFIX_BLOCK_BYTES)
    const count = Math.ceil((offset + length) / PREFIX_BLOCK_BYTES) - first
    const keyOf = (i: number): string => `${this.path}:${first + i}`
    const blocks = Array.from({ length: count }, (_, i) => cache.get(keyOf(i)) as Bytes | undefined)

    const from = blocks.indexOf(undefined)
    if (from >= 0) {
      const to = blocks.lastIndexOf(undefined) + 1
      const start = (first + from) * PREFIX_BLOCK_BYTES
      const end = Math.min((first + to) * PREFIX_BLOCK_BYTES, this.shard.bytes)
      const stored = await this.index.readOwn(this.path, { offset: start, length: end - start }, signal)
      for (let i = from, at = 0; i < to; i++, at += PREFIX_BLOCK_BYTES) {
        const block = (blocks[i] = stored.slice(at, at + PREFIX_BLOCK_BYTES))
        if (crc32(block) !== this.guide.blockCrcs[first + i]) throw damagedIndex(this.path)
        cache.set(keyOf(i), block, block.length)
      }
    }
    const skip = offset - first * PREFIX_BLOCK_BYTES
    return concatBytes(blocks as Bytes[]).subarray(skip, skip + length)
  }
}
