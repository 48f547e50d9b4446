import { type Bytes, encodeUtf8, toByteString } from '../../format/bytes.ts'
import type { PrefixShard } from '../../format/head.ts'
import { prefixFilePath } from '../../format/paths.ts'
import { PREFIX_BLOCK_BYTES } from '../../format/prefix-terms.ts'
import type { PageFileWriter } from '../page-file.ts'
import type { Tuning } from '../tuning.ts'
import type { Workshop } from '../workshop.ts'

const NEWLINE = 10
/** UCSC's own prefix length. */
const LEAST_PREFIX_CHARS = 5
const ADDRESS_DIGITS = 10

export interface ShardTarget {
  workshop: Workshop
  build: string
  pages: PageFileWriter
  tuning: Tuning
}

/** Saves sorted lines as a .ix with its .ixx, and says how many bytes the two take. */
export async function savePrefixShard(
  ix: Bytes,
  name: string,
  { workshop, build, pages, tuning }: ShardTarget,
): Promise<{ shard: PrefixShard; savedBytes: number }> {
  const ixx = writeIxx(ix, tuning.prefixBinBytes)
  const saved = Promise.all([
    workshop.write(prefixFilePath(build, name, 'ix'), ix),
    workshop.write(prefixFilePath(build, name, 'ixx'), encodeUtf8(ixx)),
  ])
  const blockCrcs: number[] = []
  for (let at = 0; at < ix.length; at += PREFIX_BLOCK_BYTES) {
    blockCrcs.push(workshop.crc32(ix.subarray(at, at + PREFIX_BLOCK_BYTES)))
  }
  const [guide] = await Promise.all([pages.store({ ixx, blockCrcs }, tuning.inlineBytes / 4), saved])
  const lastTerm = termAt(ix, lineStart(ix, ix.length - 1))
  const shard = { name, firstTerm: termAt(ix, 0), lastTerm, bytes: ix.length, guide }
  return { shard, savedBytes: ix.length + ixx.length }
}

/** Every prefix has one length, as trix requires: the least with which no bin grows a third too large. */
function writeIxx(ix: Bytes, binBytes: number): string {
  let prefixChars = LEAST_PREFIX_CHARS
  const binStarts = [0]
  for (let binStart = 0; ;) {
    let best = { at: 0, chars: Infinity }
    let at = ix.indexOf(NEWLINE, binStart + binBytes) + 1
    if (at === 0 || at === ix.length) break
    do {
      const chars = distinguishingChars(ix, at)
      if (chars < best.chars) best = { at, chars }
      at = ix.indexOf(NEWLINE, at) + 1
    } while (best.chars > prefixChars && at < Math.min(ix.length, binStart + (binBytes * 4) / 3))
    prefixChars = Math.max(prefixChars, best.chars)
    binStarts.push((binStart = best.at))
  }
  const entry = (at: number): string =>
    termAt(ix, at).slice(0, prefixChars).padEnd(prefixChars) +
    at.toString(16).toUpperCase().padStart(ADDRESS_DIGITS, '0')
  return binStarts.map(at => `${entry(at)}\n`).join('')
}

/** How much of a line's term tells it from the term before. */
function distinguishingChars(ix: Bytes, at: number): number {
  const previousAt = lineStart(ix, at - 1)
  let same = 0
  while (ix[at + same] === ix[previousAt + same]) same++
  return same + 1
}

function lineStart(ix: Bytes, newlineAt: number): number {
  return ix.lastIndexOf(NEWLINE, newlineAt - 1) + 1
}

function termAt(ix: Bytes, at: number): string {
  return toByteString(ix, at, ix.indexOf(0x20, at))
}
