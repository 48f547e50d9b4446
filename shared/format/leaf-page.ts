import type { Bytes } from './bytes.ts'
import { joinColumns, splitColumns } from './columns.ts'
import { type RunTable, SPELT_OUT } from './run-table.ts'
import { ByteWriter } from './varint.ts'

const LEAF_COLUMN_COUNT = 12

/** Collects sorted runs into one leaf. docs/format.md describes the columns. */
export class LeafPageWriter {
  runCount = 0
  /** What the keys will take once decoded, which front coding hides from the page's size. */
  decodedKeyBytes = 0
  private readonly columns = Array.from({ length: LEAF_COLUMN_COUNT }, () => new ByteWriter())
  private readonly table: RunTable
  private previous = -1

  constructor(table: RunTable) {
    this.table = table
  }

  add(row: number): void {
    const { table, previous, columns } = this
    const text = table.text.bytes
    const keyAt = table.keyAt[row]!
    const keyBytes = table.keyBytes[row]!
    let shared = 0
    if (previous >= 0) {
      const previousAt = table.keyAt[previous]!
      while (shared < keyBytes && text[keyAt + shared] === text[previousAt + shared]) shared++
    }
    columns[0]!.varint(shared)
    columns[1]!.varint(keyBytes - shared)
    columns[2]!.append(text, keyAt + shared, keyAt + keyBytes)

    const spelling = table.spelling[row]!
    columns[3]!.varint(spelling)
    if (spelling > SPELT_OUT)
      columns[4]!.append(text, keyAt + keyBytes, keyAt + keyBytes + spelling - SPELT_OUT)

    const start = table.start[row]!
    columns[5]!.varint(shared === keyBytes ? start - table.start[previous]! : start)
    columns[6]!.varint(table.end[row]! - start)

    const file = table.file[row]!
    const previousFile = previous < 0 ? 0 : table.file[previous]!
    const follows = previous >= 0 && file === previousFile
    const expectedOffset = follows ? table.offset[previous]! + table.textBytes[previous]! : 0
    columns[7]!.signedVarint(file - previousFile)
    columns[8]!.signedVarint(table.offset[row]! - expectedOffset)
    columns[9]!.varint(table.textBytes[row]!)
    columns[10]!.varint(table.blockBytes[row]!)
    columns[11]!.varint(table.records[row]! - 1)

    this.previous = row
    this.runCount++
    this.decodedKeyBytes += keyBytes
  }

  /** The page's size so far, counting columns of zeros that will be left out. */
  get pageBytes(): number {
    let total = 0
    for (const column of this.columns) total += column.length
    return total
  }

  /** Gives the page and starts the next. */
  finish(): Bytes {
    const page = joinColumns(this.runCount, this.columns)
    for (const column of this.columns) column.length = 0
    this.runCount = this.decodedKeyBytes = 0
    this.previous = -1
    return page
  }
}

/** Appends a leaf's runs to `table`. A run for which `keep` says no is left out; `keep` may change its file. */
export function readLeafPage(page: Uint8Array, table: RunTable, keep?: (row: number) => boolean): void {
  const { rowCount, nextColumn } = splitColumns(page)
  const sharedBytes = nextColumn()
  const suffixBytes = nextColumn()
  const suffixes = nextColumn()
  const spellingCodes = nextColumn()
  const spellings = nextColumn()
  const starts = nextColumn()
  const spans = nextColumn()
  const files = nextColumn()
  const offsets = nextColumn()
  const textBytes = nextColumn()
  const blockBytes = nextColumn()
  const extraRecords = nextColumn()
  const { text } = table
  let keyAt = 0
  let start = 0
  let file = 0
  let nextOffset = 0

  for (let i = 0; i < rowCount; i++) {
    const shared = sharedBytes.varint()
    const added = suffixBytes.varint()
    const spelling = spellingCodes.varint()
    const speltBytes = spelling > SPELT_OUT ? spelling - SPELT_OUT : 0
    text.reserve(shared + added + speltBytes)
    const { bytes } = text
    const previousAt = keyAt
    let at = (keyAt = text.length)
    for (let j = 0; j < shared; j++) bytes[at++] = bytes[previousAt + j]!
    for (let j = 0; j < added; j++) bytes[at++] = suffixes.bytes[suffixes.at++] ?? 0
    for (let j = 0; j < speltBytes; j++) bytes[at++] = spellings.bytes[spellings.at++] ?? 0
    text.length = at

    start = (added === 0 ? start : 0) + starts.varint()
    const fileStep = files.signedVarint()
    file += fileStep
    const offset = (fileStep === 0 ? nextOffset : 0) + offsets.signedVarint()
    const length = textBytes.varint()
    nextOffset = offset + length

    const row = table.addRow()
    table.keyAt[row] = keyAt
    table.keyBytes[row] = shared + added
    table.spelling[row] = spelling
    table.start[row] = start
    table.end[row] = start + spans.varint()
    table.file[row] = file
    table.offset[row] = offset
    table.textBytes[row] = length
    table.blockBytes[row] = blockBytes.varint()
    table.records[row] = extraRecords.varint() + 1
    // The key's bytes stay behind: the next run is front-coded against them.
    if (keep && !keep(row)) table.length--
  }
}
