import { COMPRESSED_NAME } from '../indexing/files/choose-files.ts'
import { decodeUtf8 } from '../format/bytes.ts'
import { isBlankLine, trimLine } from '../records/lines.ts'
import { fitLayout, type TableLayout } from '../records/tables/layout.ts'
import { sniffLayout } from '../records/tables/sniff.ts'
import { parsePosition } from '../schema/locus.ts'
import type { BinIndex } from './bin-index.ts'

const SAMPLE_LINES = 200
const MAX_UNMARKED_HEADINGS = 20

export interface FileStart {
  /** The lines that the index skips. */
  header: string[]
  /** The first records. */
  lines: string[]
}

/** Reads the header, however long, and those records that come with its last piece. */
export async function readFileStart(
  pieces: AsyncIterable<Uint8Array>,
  { metaChar, skipLines = 0, columnNumbers }: BinIndex['settings'],
): Promise<FileStart> {
  const start: FileStart = { header: [], lines: [] }
  let unmarked = 0
  // htslib may only warn of a heading that it was not told to skip, and index the lines below it.
  const isHeading = (line: string): boolean =>
    !isBlankLine(line) &&
    parsePosition(line.split('\t')[columnNumbers.start - 1] ?? '') === undefined &&
    ++unmarked <= MAX_UNMARKED_HEADINGS
  for await (const piece of pieces) {
    for (const line of decodeUtf8(piece).replace(/\n$/, '').split('\n').map(trimLine)) {
      const isMeta = metaChar !== undefined && line.startsWith(metaChar)
      if (start.lines.length === 0 && (isMeta || start.header.length < skipLines || isHeading(line)))
        start.header.push(line)
      else if (!isMeta && !isBlankLine(line) && start.lines.push(line) === SAMPLE_LINES) return start
    }
    if (start.lines.length > 0) break
  }
  return start
}

/** The layout that a build would find, with what the index knows for certain. Throws MalformedLine. */
export function layoutOf(
  path: string,
  { header, lines }: FileStart,
  settings: BinIndex['settings'],
): TableLayout {
  const comments = header.filter(line => line.startsWith('#'))
  const heading = header.slice(-1).filter(line => !line.startsWith('#') && !isBlankLine(line))
  const sniffed = sniffLayout({
    path: settings.format === 'VCF' ? '.vcf' : path.replace(COMPRESSED_NAME, ''),
    comments: comments.length > 1 ? [comments[0]!, comments.at(-1)!] : comments,
    lines: [...heading, ...lines],
  })
  const { start, end } = settings.columnNumbers
  const positions = [start, end].filter(Boolean).map(column => column - 1)
  // The index points only at records, so no line may be passed over as a heading or a comment.
  const layout = { ...sniffed, separator: '\t', headings: [], comments: false, positions }
  return layout.significanceKey ? fitLayout(layout, [layout.significanceKey]) : layout
}
