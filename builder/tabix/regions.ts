import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { InputError, UsageError } from '../../shared/errors.ts'
import { detectUtf16 } from '../../shared/records/utf16.ts'
import { quote } from '../../shared/wording.ts'
import { decompressStream } from './bgzip.ts'
import { readChunks } from './local-files.ts'
import { isGzip } from '../../shared/bgzf/blocks.ts'

/** `[begin, end)`, counted from 0. */
export interface Region {
  contig: string
  begin: number
  end: number
}

const NUMBER = String.raw`\d[\d,]*(?:\.\d+)?(?:e\+?\d+|[kmg])?`
const RANGE = new RegExp(`^(${NUMBER})?(?:-(${NUMBER})?)?$`, 'i')
const EXPONENTS: Record<string, string> = { k: 'e3', m: 'e6', g: 'e9' }

/** Reads `name`, `name:from`, `name:-to` or `name:from-to` as htslib does: from 1, with the end included. */
export function parseRegion(text: string, isContig: (name: string) => boolean): Region {
  const [, braced, bracedRange = ''] = /^\{(.*)\}(?::([^:]*))?$/.exec(text) ?? []
  if (braced !== undefined && !isContig(text)) return withRange(braced, bracedRange, text)
  const colon = text.lastIndexOf(':')
  if (colon < 0) return withRange(text, '', text)
  const [name, range] = [text.slice(0, colon), text.slice(colon + 1)]
  if (!isContig(text)) return withRange(name, range, text)
  if (isContig(name) && RANGE.test(range)) {
    throw new UsageError(
      `${quote(text)} is both a sequence and a part of ${quote(name)}. Write {${text}} or {${name}}:${range}.`,
    )
  }
  return withRange(text, '', text)
}

function withRange(contig: string, range: string, text: string): Region {
  const match = RANGE.exec(range.replaceAll(' ', ''))
  if (!match || contig === '')
    throw new UsageError(`${quote(text)} is not a region. Write chr1, chr1:100 or chr1:100-200.`)
  const [from, to] = [toNumber(match[1] ?? '0'), match[2] === undefined ? Infinity : toNumber(match[2])]
  if (to < from) throw new UsageError(`The region ${quote(text)} ends before it starts.`)
  return { contig, begin: Math.max(from - 1, 0), end: to }
}

function toNumber(text: string): number {
  return Math.floor(
    Number(text.replaceAll(',', '').replace(/[kmg]$/i, unit => EXPONENTS[unit.toLowerCase()]!)),
  )
}

/**
 * A file named .bed is BED. Any other has a name, a position and perhaps an inclusive end, counted from 1.
 * The order is htslib's: sequences as they first appear, then by start, the longer first.
 */
export async function readRegionsFile(path: string): Promise<Region[]> {
  const isBed = /\.bed(\.b?gz)?$/i.test(path)
  const byContig = new Map<string, Region[]>()
  for (const [index, line] of (await readText(path)).split(/\r\n|\r|\n/).entries()) {
    if (/^\s*(#|$)|^(track|browser) /.test(line)) continue
    const region = regionOfLine(line, isBed)
    if (!region) {
      const expected = isBed ? 'a start and an end' : 'a position and perhaps an end'
      throw new InputError(
        `${quote(line)} is not a region. Give a sequence name, ${expected}, in plain digits and in order, ` +
          'with tabs between. Start a header with #.',
        { file: path, line: index + 1 },
      )
    }
    if (!byContig.has(region.contig)) byContig.set(region.contig, [])
    byContig.get(region.contig)!.push(region)
  }
  return [...byContig.values()].flatMap(regions => regions.sort((a, b) => a.begin - b.begin || b.end - a.end))
}

function regionOfLine(line: string, isBed: boolean): Region | undefined {
  const [contig = '', from, third = ''] = line.trim().split(line.includes('\t') ? / *\t */ : / +/)
  // With no digits to check, a row of a CSV would pass for a name.
  if (from === undefined) return /[,;]/.test(contig) ? undefined : { contig, begin: 0, end: Infinity }
  // After a position there may be something else, such as a VCF's ID.
  const to = isBed || /^[\d.,e+]*\d$/i.test(third) ? third : from
  if (!/^\d+$/.test(from) || !/^\d+$/.test(to) || Number(to) < Number(from)) return undefined
  return { contig, begin: Math.max(Number(from) - (isBed ? 0 : 1), 0), end: Number(to) }
}

/** Reads the file once, for it may be a pipe. */
async function readText(path: string): Promise<string> {
  const stored = await buffer(path === '-' ? process.stdin : readChunks(path))
  const bytes = isGzip(stored) ? await buffer(decompressStream(Readable.from([stored]), path, {})) : stored
  return new TextDecoder(detectUtf16(bytes)).decode(bytes)
}
