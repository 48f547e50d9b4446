import { ColumnReader } from './columns.ts'
import { type RunTable, speltBytes } from './run-table.ts'
import { ByteWriter, copyShort, fromZigzag } from './varint.ts'

// A leaf is read a column at a time, since short loops over typed arrays are what V8 runs best.
// docs/format.md describes the columns, and indexing/sort/kernel/leaf-writer.ts writes them.

const scratchText = new ByteWriter()
let scratchNumbers = new Float64Array(0)

/** Columns to work in, valid until the next call. */
function scratch(columnCount: number, rowCount: number): Float64Array[] {
  if (scratchNumbers.length < columnCount * rowCount)
    scratchNumbers = new Float64Array(2 * columnCount * rowCount)
  return Array.from({ length: columnCount }, (_, i) =>
    scratchNumbers.subarray(i * rowCount, (i + 1) * rowCount),
  )
}

/** Appends a leaf's runs to `table`. */
export function readLeafPage(page: Uint8Array, table: RunTable): void {
  const reader = new ColumnReader(page)
  const count = reader.rowCount
  const from = table.addRows(count)
  const [shared, added, values] = scratch(3, count) as [Float64Array, Float64Array, Float64Array]
  const { spelling, start, end, file, offset, textBytes, blockBytes, records } = table

  reader.numbers(shared)
  reader.numbers(added)
  const suffixes = reader.bytes()
  spelling.set(reader.numbers(values), from)
  readKeys(table, from, { shared, added, suffixes, spellings: reader.bytes() })

  reader.numbers(values)
  for (let i = 0, row = from; i < count; i++, row++)
    start[row] = values[i]! + (added[i] === 0 ? start[row - 1]! : 0)
  reader.numbers(values)
  for (let i = 0, row = from; i < count; i++, row++) end[row] = start[row]! + values[i]!

  reader.numbers(values)
  for (let i = 0, row = from; i < count; i++, row++)
    file[row] = fromZigzag(values[i]!) + (i > 0 ? file[row - 1]! : 0)
  const offsetSteps = reader.numbers(shared)
  textBytes.set(reader.numbers(values), from)
  for (let i = 0, row = from; i < count; i++, row++) {
    const follows = i > 0 && file[row] === file[row - 1]
    offset[row] = fromZigzag(offsetSteps[i]!) + (follows ? offset[row - 1]! + textBytes[row - 1]! : 0)
  }

  blockBytes.set(reader.numbers(values), from)
  reader.numbers(values)
  for (let i = 0, row = from; i < count; i++, row++) records[row] = values[i]! + 1

  for (const [place, codes] of table.summaries.entries()) {
    const leasts = table.summaries[place - (place % 2)]!
    reader.numbers(values)
    for (let i = 0, row = from; i < count; i++, row++) {
      codes[row] =
        codes === leasts ? fromZigzag(values[i]!) + (i > 0 ? codes[row - 1]! : 0) : leasts[row]! + values[i]!
    }
  }
}

interface KeyColumns {
  shared: Float64Array
  added: Float64Array
  suffixes: Uint8Array
  spellings: Uint8Array
}

function readKeys(table: RunTable, from: number, { shared, added, suffixes, spellings }: KeyColumns): void {
  const { text, keyAt, keyBytes, spelling } = table
  let totalBytes = suffixes.length + spellings.length
  for (let i = 0; i < shared.length; i++) totalBytes += shared[i]!
  text.reserve(totalBytes)
  scratchText.length = 0
  scratchText.append(suffixes)
  scratchText.append(spellings)

  const { view } = text
  const source = scratchText.view
  let at = text.length
  for (let i = 0, row = from, suffixAt = 0, spellingAt = suffixes.length; i < shared.length; i++, row++) {
    const sharedCount = shared[i]! | 0
    const addedCount = added[i]! | 0
    const speltCount = speltBytes(spelling[row]!)
    keyAt[row] = at
    keyBytes[row] = sharedCount + addedCount
    if (i > 0) copyShort(view, keyAt[row - 1]!, view, at, sharedCount)
    copyShort(source, suffixAt, view, (at += sharedCount), addedCount)
    copyShort(source, spellingAt, view, (at += addedCount), speltCount)
    suffixAt += addedCount
    spellingAt += speltCount
    at += speltCount
  }
  text.length = at
}
