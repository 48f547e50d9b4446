import { hashText } from '../../shared/gff/model-index.ts'
import { NumberColumn } from './number-column.ts'

const FIRST_SLOTS = 64
const SECOND_PRIME = 0x5bd1e995

/** 53 bits and never 0. IDs are kept as hashes, since millions of strings would not fit in memory. */
function hashId(id: string): number {
  return hashText(id, SECOND_PRIME) * 2 ** 21 + (hashText(id) >>> 11) || 1
}

/** The first row that has each ID, by open addressing. */
class IdTable {
  private hashes = new Float64Array(FIRST_SLOTS)
  private rows = new Uint32Array(FIRST_SLOTS)
  private size = 0

  get(hash: number): number | undefined {
    const slot = this.slotOf(hash)
    return this.hashes[slot] === 0 ? undefined : this.rows[slot]
  }

  add(hash: number, row: number): void {
    this.place(hash, row)
    if (++this.size < this.hashes.length * 0.7) return
    const { hashes, rows } = this
    this.hashes = new Float64Array(hashes.length * 2)
    this.rows = new Uint32Array(hashes.length * 2)
    for (let slot = 0; slot < hashes.length; slot++) if (hashes[slot]) this.place(hashes[slot]!, rows[slot]!)
  }

  private place(hash: number, row: number): void {
    const slot = this.slotOf(hash)
    this.hashes[slot] = hash
    this.rows[slot] = row
  }

  private slotOf(hash: number): number {
    const mask = this.hashes.length - 1
    let slot = (hash ^ (hash / 2 ** 29)) & mask
    while (this.hashes[slot] !== 0 && this.hashes[slot] !== hash) slot = (slot + 1) & mask
    return slot
  }
}

/** Joins lines, known by their rows, that share or name an ID: union-find in which the earlier row leads. */
export class LineGroups {
  private readonly leaders = new NumberColumn()
  private ids = new IdTable()
  /** Pairs of a row and the hash of an ID that it named before any line had it. */
  private readonly waiting = new NumberColumn(Float64Array)

  addRow(): number {
    this.leaders.push(this.leaders.length)
    return this.leaders.length - 1
  }

  define(row: number, id: string): void {
    const hash = hashId(id)
    if (!this.joinTo(row, hash)) this.ids.add(hash, row)
  }

  refer(row: number, id: string): void {
    const hash = hashId(id)
    if (this.joinTo(row, hash)) return
    this.waiting.push(row)
    this.waiting.push(hash)
  }

  /** At `###` and at the end of a file, past which no reference reaches. */
  closeScope(onDangling: (row: number) => void): void {
    const { waiting } = this
    for (let at = 0; at < waiting.length; at += 2)
      if (!this.joinTo(waiting.get(at), waiting.get(at + 1))) onDangling(waiting.get(at))
    waiting.length = 0
    this.ids = new IdTable()
  }

  leaderOf(row: number): number {
    const { leaders } = this
    while (leaders.get(row) !== row) {
      leaders.set(row, leaders.get(leaders.get(row)))
      row = leaders.get(row)
    }
    return row
  }

  /** Numbers the groups in order of first row. */
  number(): { groupOf: Uint32Array; groupCount: number } {
    const groupOf = new Uint32Array(this.leaders.length)
    let groupCount = 0
    for (let row = 0; row < groupOf.length; row++) {
      const leader = this.leaderOf(row)
      groupOf[row] = leader === row ? groupCount++ : groupOf[leader]!
    }
    return { groupOf, groupCount }
  }

  private joinTo(row: number, hash: number): boolean {
    const other = this.ids.get(hash)
    if (other === undefined) return false
    const [a, b] = [this.leaderOf(row), this.leaderOf(other)]
    this.leaders.set(Math.max(a, b), Math.min(a, b))
    return true
  }
}
