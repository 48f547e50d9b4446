import { type InflatedBlocks, LINE_FEED } from './bgzf-reader.ts'
import { BYTE_ORDER_MARK } from '../../shared/records/lines.ts'

export const CARRIAGE_RETURN = 13
const BARE_LINE_END = Buffer.of(LINE_FEED)

/** A block's offset in the file and an offset in its text. A double would hold only files up to 137 GB. */
export type VirtualOffset = bigint

export function virtualOffset(blockOffset: number, textOffset: number): VirtualOffset {
  return (BigInt(blockOffset) << 16n) | BigInt(textOffset)
}

export function blockOffsetOf(offset: VirtualOffset): number {
  return Number(offset >> 16n)
}

/** Whole lines, and a cursor over them: the current line is `text[start, end)`, without its line end. */
export class Lines {
  readonly text: Buffer
  start = 0
  end = 0
  private nextStart: number

  constructor(text: Buffer, startsFile: boolean) {
    this.text = text
    const hasMark = startsFile && text.subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK)
    this.nextStart = hasMark ? BYTE_ORDER_MARK.length : 0
  }

  advance(): boolean {
    const { text } = this
    this.start = this.nextStart
    if (this.start >= text.length) return false
    const feed = text.indexOf(LINE_FEED, this.start)
    this.end = feed < 0 ? text.length : feed
    this.nextStart = Math.min(this.end + 1, text.length)
    if (this.end > this.start && text[this.end - 1] === CARRIAGE_RETURN) this.end--
    return true
  }

  get line(): Buffer {
    return this.text.subarray(this.start, this.end)
  }
}

/** Gathers lines as text in which each ends in a bare line feed. Neighbours stay one piece, and are not copied. */
export class FoundLines {
  private readonly lines: Lines
  private readonly pieces: Buffer[] = []
  private start = 0
  private end = 0

  constructor(lines: Lines) {
    this.lines = lines
  }

  addCurrent(): void {
    const { text, start, end } = this.lines
    if (start !== this.end) this.closePiece(start)
    if (text[end] === LINE_FEED) this.end = end + 1
    else {
      this.end = end
      this.closePiece(end)
      this.pieces.push(BARE_LINE_END)
    }
  }

  text(): Buffer {
    this.closePiece(this.end)
    return this.pieces.length === 1 ? this.pieces[0]! : Buffer.concat(this.pieces)
  }

  private closePiece(nextStart: number): void {
    if (this.end > this.start) this.pieces.push(this.lines.text.subarray(this.start, this.end))
    this.start = this.end = nextStart
  }
}

/** Lines that know where they lie in the file. */
export class PlacedLines extends Lines {
  private readonly locate: (at: number) => VirtualOffset

  constructor(text: Buffer, locate: (at: number) => VirtualOffset) {
    super(text, locate(0) === 0n)
    this.locate = locate
  }

  /** Where the current line starts; after the last line, where that ends. */
  offset(): VirtualOffset {
    return this.locate(this.start)
  }
}

/** The lines of a whole file. */
export async function* linesOf(batches: AsyncIterable<InflatedBlocks>): AsyncGenerator<PlacedLines, void> {
  // The start of a line that earlier batches left unfinished.
  let carried: Uint8Array[] = []
  let carriedFrom = 0n
  let endOfText = 0n
  for await (const batch of batches) {
    if (batch.text.length === 0) continue
    endOfText = locate(batch, batch.text.length)
    const cut = batch.text.lastIndexOf(LINE_FEED) + 1
    if (cut > 0) {
      // Only the first line is copied, to join it to its start.
      const firstEnd = batch.text.indexOf(LINE_FEED) + 1
      const first = Buffer.concat([...carried, batch.text.subarray(0, firstEnd)])
      const start = carriedFrom
      // Only that line, or a byte-order mark before it, can start in the carried part.
      const carriedBytes = first.length - firstEnd
      yield new PlacedLines(first, at =>
        at === 0 || at < carriedBytes ? start + BigInt(at) : locate(batch, at - carriedBytes),
      )
      const rest = Buffer.from(batch.text.buffer, batch.text.byteOffset + firstEnd, cut - firstEnd)
      yield new PlacedLines(rest, at => locate(batch, firstEnd + at))
      carried = []
      carriedFrom = locate(batch, cut)
    }
    if (cut < batch.text.length) carried.push(batch.text.subarray(cut))
  }
  const text = Buffer.concat(carried)
  if (text.length > 0)
    yield new PlacedLines(text, at => (at < text.length ? carriedFrom + BigInt(at) : endOfText))
}

/** As in htslib, the end of a block is told as the start of the next. */
function locate({ fileOffset, stored, blocks }: InflatedBlocks, at: number): VirtualOffset {
  for (const block of blocks) {
    if (at < block.textBytes || at === 0) return virtualOffset(fileOffset + block.at, at)
    at -= block.textBytes
  }
  return virtualOffset(fileOffset + stored.length, 0)
}
