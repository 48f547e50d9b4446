import { firstWhere } from '../bisect.ts'
import { mapLimited } from '../concurrency.ts'
import { InputError, staleData } from '../errors.ts'
import { type Bytes, decodeUtf8 } from '../format/bytes.ts'
import { crc32 } from '../format/crc32.ts'
import type { DataFile } from '../format/head.ts'
import { READS_IN_FLIGHT } from '../query/connection.ts'
import { readRunTexts, storedRange } from '../query/data-file.ts'
import type { IndexReader } from '../query/index-reader.ts'
import { planReads } from '../query/read-plan.ts'
import { trimLine } from '../records/lines.ts'
import { parseFeatureLine } from './feature-line.ts'
import { Feature } from './feature.ts'
import { linkFeatures, type Model } from './link.ts'
import { addToChecksum, type GroupRow } from './model-index.ts'

const GROUPS_AT_ONCE = 256
/** In a shuffled file a model's lines lie far apart, and wider gaps would fetch much of it. */
const MAX_GAP_BYTES = 4096
const NEWLINE = 10

interface Piece {
  file: number
  offset: number
  textBytes: number
  blockBytes: number
}

/** Yields the wanted models of these groups, in order of first line, after checking their text. */
export async function* readGroups(
  index: IndexReader,
  groups: Iterable<number>,
  isWanted: (model: Model) => boolean,
  signal: AbortSignal,
): AsyncGenerator<Model> {
  const ordered = [...new Set(groups)].sort((a, b) => a - b)
  for (let from = 0; from < ordered.length; from += GROUPS_AT_ONCE) {
    const rows = await loadRows(index, ordered.slice(from, from + GROUPS_AT_ONCE), signal)
    const pieces = rows.map(piecesOf)
    const texts = await readPieces(index, pieces.flat(), signal)
    for (const [i, own] of pieces.entries()) {
      const file = await index.dataFile(own[0]!.file, signal)
      const lines = own.flatMap(piece => splitLines(texts.get(piece)!))
      if (lines.reduce((sum, line) => addToChecksum(sum, crc32(line)), 0) !== rows[i]![0])
        throw staleData(file.path, 'a model has other text')
      yield* toModels(lines, file, isWanted)
    }
  }
}

async function loadRows(index: IndexReader, groups: number[], signal: AbortSignal): Promise<GroupRow[]> {
  const pages = await index.stored(index.head.models!.groups, signal)
  const homes = groups.map(
    group => pages[firstWhere(0, pages.length, i => pages[i]!.firstGroup > group) - 1]!,
  )
  const distinct = [...new Set(homes)]
  const loaded = await mapLimited(distinct, READS_IN_FLIGHT, ({ page }) => index.stored(page, signal))
  return homes.map((home, i) => loaded[distinct.indexOf(home)]![groups[i]! - home.firstGroup]!)
}

function piecesOf(row: GroupRow): Piece[] {
  const pieces: Piece[] = []
  for (let at = 1; at < row.length; at += 4)
    pieces.push({ file: row[at]!, offset: row[at + 1]!, textBytes: row[at + 2]!, blockBytes: row[at + 3]! })
  return pieces
}

async function readPieces(
  index: IndexReader,
  pieces: Piece[],
  signal: AbortSignal,
): Promise<Map<Piece, Bytes>> {
  pieces.sort((a, b) => a.file - b.file || a.offset - b.offset)
  const texts = new Map<Piece, Bytes>()
  await mapLimited(planReads(pieces, storedRange, MAX_GAP_BYTES), READS_IN_FLIGHT, async read => {
    const file = await index.dataFile(read.file, signal)
    for (const [i, { text }] of (await readRunTexts(index.connection, file, read, signal)).entries())
      texts.set(read.items[i]!, text)
  })
  return texts
}

function splitLines(text: Bytes): Bytes[] {
  const lines: Bytes[] = []
  for (let at = 0; at < text.length; at += lines.at(-1)!.length)
    lines.push(text.subarray(at, text.indexOf(NEWLINE, at) + 1 || text.length))
  return lines
}

function toModels(lines: Bytes[], file: DataFile, isWanted: (model: Model) => boolean): Model[] {
  const features = lines.map(
    line => new Feature(parseFeatureLine(trimLine(decodeUtf8(line).replace(/\n$/, '')))),
  )
  let cycle: string | undefined
  // The build has warned of references that name nothing.
  const models = linkFeatures(features, { onDangling() {}, onCycle: problem => void (cycle ??= problem) })
  const wanted = models.filter(isWanted)
  if (cycle !== undefined && wanted.length > 0)
    throw new InputError(cycle, { file: file.origin ?? file.path })
  return wanted
}
