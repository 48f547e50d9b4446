import { firstWhere } from '../../bisect.ts'
import { type Bytes, type ByteString, concatBytes, toByteString } from '../../format/bytes.ts'
import { ID_ESCAPES, TERM_ESCAPES } from '../../format/prefix-terms.ts'
import { RunTable, spellingOf } from '../../format/run-table.ts'
import { comparePositions, type SortPosition } from '../../format/sort-key.ts'
import { OVERVIEW_BIN_BASES } from '../../format/summary.ts'
import { kernelLoader } from '../../kernel-loader.ts'
import { Spares } from '../../spares.ts'
// oxlint-disable-next-line import/default
import kernelBase64 from './kernel/index.ts?assemblyscript'

/** The exports of kernel/index.ts. */
interface Kernel {
  memory: WebAssembly.Memory
  clear(summaryCodes: number): void
  heldRuns(): number
  heldBytes(): number
  openInbox(bytes: number): number
  outbox(): number
  escapeTables(): number
  addColumns(columns: number, rows: number): void
  addLeaf(page: number, pageBytes: number, newFiles: number, fileCount: number): number
  runOfLastLeaf(row: number): number
  keepOfLastLeaf(from: number, to: number): void
  sort(): void
  sortedRun(row: number): number
  takeColumns(): number
  findLeafEnd(from: number, pageBytes: number): number
  writeLeaf(from: number, to: number): number
  writePrefixLines(keyCount: number): number
  findGroupEnd(row: number): number
  writeTotals(from: number, to: number): void
  gatherIntoBins(binBases: number): void
}

/** The layout of kernel/runs.ts. */
const RUN = { start: 0, offset: 16, keyBytes: 24, spelling: 28, file: 32, summaries: 48 }
const TOTALS_BEFORE_SUMMARIES = 6

export interface Totals {
  /** Over the runs of the last sort key only. */
  greatestEnd: number
  records: number
  leastFile: number
  greatestFile: number
  textBytes: number
  /** Distinct sort keys. */
  groups: number
  summaries: number[]
}

/** Only the runs from one position, or before another. */
export interface SortBounds {
  from?: SortPosition | undefined
  before?: SortPosition | undefined
}

const loadKernel = kernelLoader<Kernel>(kernelBase64)
const spareKernels = new Spares<Kernel>()

export async function createSorter(summaryCodes: number): Promise<RunSorter> {
  return new RunSorter(spareKernels.take() ?? (await loadKernel()), summaryCodes)
}

/**
 * Takes in runs, sorts them, and gives them out in every form that a build needs. It works in WebAssembly,
 * which needs no warming up and leaves no garbage. The bytes that it gives are valid until its next call.
 */
export class RunSorter {
  private readonly kernel: Kernel
  private readonly summaryCodes: number

  constructor(kernel: Kernel, summaryCodes: number) {
    this.kernel = kernel
    this.summaryCodes = summaryCodes
    this.clear()
  }

  get length(): number {
    return this.kernel.heldRuns()
  }

  get usedBytes(): number {
    return this.kernel.heldBytes()
  }

  clear(): void {
    this.kernel.clear(this.summaryCodes)
  }

  /** Ends its use. After a failure, leave this out: a write may still be reading its memory. */
  release(): void {
    spareKernels.give(this.kernel)
  }

  addTable(table: RunTable): void {
    const parts = [...columnBytes(table), table.text.written()]
    const inbox = this.putInInbox(parts)
    this.kernel.addColumns(inbox, table.length)
  }

  /** `newFiles` has each file's new number, or -1 to drop its runs. */
  addLeaf(page: Uint8Array, newFiles: Int32Array, { from, before }: SortBounds): void {
    const { kernel } = this
    const inbox = this.putInInbox([new Uint8Array(newFiles.buffer), page])
    const count = kernel.addLeaf(inbox + newFiles.byteLength, page.length, inbox, newFiles.length)
    const firstFrom = (bound: SortPosition): number =>
      firstWhere(0, count, row => comparePositions(this.positionAt(kernel.runOfLastLeaf(row)), bound) >= 0)
    if (from || before) kernel.keepOfLastLeaf(from ? firstFrom(from) : 0, before ? firstFrom(before) : count)
  }

  /** The methods below need this first, and no more runs may be added until `clear`. */
  sort(): void {
    this.kernel.sort()
  }

  toTable(): RunTable {
    const textBytes = this.kernel.takeColumns()
    const table = new RunTable(this.length, this.summaryCodes, textBytes)
    table.addRows(this.length)
    table.text.length = textBytes
    let at = this.kernel.outbox()
    for (const part of [...columnBytes(table), table.text.written()]) {
      part.set(this.bytesAt(at, part.length))
      at += part.length
    }
    return table
  }

  position(row: number): SortPosition {
    return this.positionAt(this.kernel.sortedRun(row))
  }

  spelling(row: number): ByteString {
    const run = this.bytesAt(this.kernel.sortedRun(row))
    const view = new DataView(run.buffer, run.byteOffset)
    return spellingOf(
      run,
      this.keyOffset,
      view.getUint32(RUN.keyBytes, true),
      view.getUint32(RUN.spelling, true),
    )
  }

  /** The row past the last that has the sort key of this one. */
  groupEnd(row: number): number {
    return this.kernel.findGroupEnd(row)
  }

  totals(from: number, to: number): Totals {
    const { kernel } = this
    kernel.writeTotals(from, to)
    const count = TOTALS_BEFORE_SUMMARIES + this.summaryCodes
    const numbers = new Float64Array(kernel.memory.buffer, kernel.outbox(), count)
    const summaries: number[] = []
    for (let i = TOTALS_BEFORE_SUMMARIES; i < count; i++) summaries.push(numbers[i]!)
    return {
      greatestEnd: numbers[0]!,
      records: numbers[1]!,
      leastFile: numbers[2]!,
      greatestFile: numbers[3]!,
      textBytes: numbers[4]!,
      groups: numbers[5]!,
      summaries,
    }
  }

  /** The leaf that starts at this row, and the row at which the next starts. */
  leafFrom(from: number, pageBytes: number): { page: Bytes; to: number } {
    const to = this.kernel.findLeafEnd(from, pageBytes)
    return { page: this.takeOutbox(this.kernel.writeLeaf(from, to)), to }
  }

  /** The lines of a .ix, one for each distinct combination of the first `keyCount` keys. */
  prefixLines(keyCount: number): Bytes {
    this.bytesAt(this.kernel.escapeTables()).set(concatBytes([TERM_ESCAPES, ID_ESCAPES]))
    return this.takeOutbox(this.kernel.writePrefixLines(keyCount))
  }

  /** Turns the runs into the coarse level: one entry for all that have one sort key and start in one bin. */
  gatherIntoBins(): void {
    this.kernel.gatherIntoBins(OVERVIEW_BIN_BASES)
  }

  private get keyOffset(): number {
    return RUN.summaries + 4 * this.summaryCodes
  }

  private bytesAt(address: number, length?: number): Bytes {
    return new Uint8Array(this.kernel.memory.buffer, address, length)
  }

  private takeOutbox(length: number): Bytes {
    return this.bytesAt(this.kernel.outbox(), length)
  }

  private putInInbox(parts: readonly Uint8Array[]): number {
    const inbox = this.kernel.openInbox(parts.reduce((sum, part) => sum + part.length, 0))
    let at = inbox
    for (const part of parts) {
      this.bytesAt(at).set(part)
      at += part.length
    }
    return inbox
  }

  private positionAt(address: number): SortPosition {
    const run = new DataView(this.kernel.memory.buffer, address)
    return {
      key: toByteString(this.bytesAt(address + this.keyOffset, run.getUint32(RUN.keyBytes, true))),
      start: Number(run.getBigUint64(RUN.start, true)),
      file: run.getUint32(RUN.file, true),
      offset: Number(run.getBigUint64(RUN.offset, true)),
    }
  }
}

/** In the order that kernel/columns.ts expects. */
function columnBytes(table: RunTable): Uint8Array[] {
  const { start, end, offset, keyBytes, spelling, file, textBytes, blockBytes, records, summaries, keyAt } =
    table
  return [
    start,
    end,
    offset,
    keyBytes,
    spelling,
    file,
    textBytes,
    blockBytes,
    records,
    ...summaries,
    keyAt,
  ].map(column => new Uint8Array(column.buffer, 0, table.length * column.BYTES_PER_ELEMENT))
}
