const CHUNK_BITS = 14
const CHUNK_ROWS = 1 << CHUNK_BITS

/** A growing list of numbers, kept in chunks so that growth never holds two copies. */
export class NumberColumn {
  length = 0
  private readonly chunks: (Uint32Array | Float64Array)[] = []
  private readonly Chunk: Uint32ArrayConstructor | Float64ArrayConstructor

  constructor(Chunk: Uint32ArrayConstructor | Float64ArrayConstructor = Uint32Array) {
    this.Chunk = Chunk
  }

  push(value: number): void {
    if (this.length === this.chunks.length * CHUNK_ROWS) this.chunks.push(new this.Chunk(CHUNK_ROWS))
    this.set(this.length++, value)
  }

  get(row: number): number {
    return this.chunks[row >>> CHUNK_BITS]![row & (CHUNK_ROWS - 1)]!
  }

  set(row: number, value: number): void {
    this.chunks[row >>> CHUNK_BITS]![row & (CHUNK_ROWS - 1)] = value
  }
}

/** Yields the rows that have each key from 0 to `keyCount - 1`, in their own order: a counting sort. */
export function* rowsByKey(
  rowCount: number,
  keyCount: number,
  keyOf: (row: number) => number,
): Generator<Uint32Array> {
  const next = new Uint32Array(keyCount + 1)
  for (let row = 0; row < rowCount; row++) next[keyOf(row) + 1]!++
  for (let key = 0; key < keyCount; key++) next[key + 1]! += next[key]!
  const rows = new Uint32Array(rowCount)
  for (let row = 0; row < rowCount; row++) rows[next[keyOf(row)]!++] = row
  for (let key = 0; key < keyCount; key++) yield rows.subarray(next[key - 1] ?? 0, next[key])
}
