import { type InflatedBlocks, LINE_FEED } from './bgzf-reader.ts'

export const CARRIAGE_RETURN = 13
const BYTE_ORDER_MARK = Buffer.from('\ufeff')

/** A block's offset in the file and an offset in its text. A double would hold only files up to 137 GB. */
export type VirtualOffset = bigint

export function virtualOffset(blockOffset: number, textOffset: number): VirtualOffset {
  return (BigInt(blockOffset) << 16n) | BigInt(textOffset)
}

export function blockOffsetOf(offset: VirtualOffset): number {
  return Number(offset >> 16n)
}

export function textOffsetOf(offset: VirtualOffset): number {
  return Number(offset & 0xffffn)
}

/** Whole lines, and a cursor over them: the current line is `text[start, end)`, without its line end. */
export class Lines {
  readonly text: Buffer
  start = 0
  end = 0
  private nextStart: number
  private readonly locate: (at: number) => VirtualOffset

  constructor(text: Buffer, locate: (at: number) => VirtualOffset) {
    this.text = text
    this.locate = locate
    const hasMark = locate(0) === 0n && text.subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK)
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

  /** Where the current line starts; after the last line, where that ends. */
  offset(): VirtualOffset {
    return this.locate(this.start)
  }
}

/** The lines from `from`, which lies in the first block, up to `to`, which lies in the last or at its end. */
export async function* linesOf(
  batches: AsyncIterable<InflatedBlocks>,
  from: VirtualOffset = 0n,
  to?: VirtualOffset,
): AsyncGenerator<Lines, void> {
  let skipBytes = textOffsetOf(from)
  // The start of a line that earlier batches left unfinished.
  let carried: Uint8Array[] = []
  let carriedFrom = from
  let endOfText = from
  for await (const batch of batches) {
    const [first, last] = [skipBytes, usedBytes(batch, to)]
    skipBytes = 0
    if (last <= first) continue
    endOfText = locate(batch, last)
    const cut = Math.max(batch.text.lastIndexOf(LINE_FEED, last - 1) + 1, first)
    if (cut > first) {
      const text = Buffer.concat([...carried, batch.text.subarray(first, cut)])
      const start = carriedFrom
      // Only the first line, or a byte-order mark before it, can start in the carried part.
      const carriedBytes = text.length - (cut - first)
      yield new Lines(text, at =>
        at === 0 || at < carriedBytes ? start + BigInt(at) : locate(batch, first + at - carriedBytes),
      )
      carried = []
      carriedFrom = locate(batch, cut)
    }
    if (last > cut) carried.push(batch.text.subarray(cut, last))
  }
  const text = Buffer.concat(carried)
  if (text.length > 0) yield new Lines(text, at => (at < text.length ? carriedFrom + BigInt(at) : endOfText))
}

function usedBytes({ fileOffset, blocks, text }: InflatedBlocks, to: VirtualOffset | undefined): number {
  const last = blocks.at(-1)!
  if (to === undefined || fileOffset + last.at !== blockOffsetOf(to)) return text.length
  return Math.min(text.length - last.textBytes + textOffsetOf(to), text.length)
}

/** As in htslib, the end of a block is told as the start of the next. */
function locate({ fileOffset, stored, blocks }: InflatedBlocks, at: number): VirtualOffset {
  for (const block of blocks) {
    if (at < block.textBytes || at === 0) return virtualOffset(fileOffset + block.at, at)
    at -= block.textBytes
  }
  return virtualOffset(fileOffset + stored.length, 0)
}
