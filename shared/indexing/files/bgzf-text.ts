import {
  BGZF_HEADER_BYTES,
  type InflateBlocks,
  isBlockStart,
  MAX_BLOCK_BYTES,
  splitBlocks,
  toVirtualOffset,
} from '../../bgzf/blocks.ts'
import { firstWhere } from '../../bisect.ts'
import { InputError } from '../../errors.ts'
import type { Bytes } from '../../format/bytes.ts'
import type { RunTable } from '../../format/run-table.ts'
import type { ScanPiece } from '../scan/scan-task.ts'
import type { TextReader } from '../workshop.ts'
import { formatCount } from '../../wording.ts'
import { fillFrom } from './fill-from.ts'

/** Two blocks at their largest, so that a search for the first block can check the one after it. */
const BUFFER_BYTES = 2 * MAX_BLOCK_BYTES + BGZF_HEADER_BYTES

type StoredReader = Pick<TextReader, 'read' | 'close'>

/** The text of a BGZF file from the first block that starts in a piece. The piece owns those that start in it. */
export class BgzfText implements TextReader {
  ownBytes = Infinity
  private readonly piece: ScanPiece
  private readonly stored: StoredReader
  private readonly inflate: InflateBlocks
  private readonly buffer = new Uint8Array(BUFFER_BYTES)
  private bufferedBytes = 0
  /** Of the buffer's first byte in the file. */
  private offset: number
  private isAligned: boolean
  private inflatedBytes = 0
  private readonly blocks: { offset: number; end: number; textStart: number }[] = []

  constructor(piece: ScanPiece, stored: StoredReader, inflate: InflateBlocks) {
    this.piece = piece
    this.stored = stored
    this.inflate = inflate
    this.offset = piece.start
    this.isAligned = piece.start === 0
  }

  readonly read = fillFrom(async () => (this.offset < this.piece.file.bytes ? this.inflateMore() : undefined))

  placeRun(table: RunTable, row: number): void {
    const { blocks } = this
    const blockAt = (textOffset: number): (typeof blocks)[number] =>
      blocks[firstWhere(0, blocks.length, i => blocks[i]!.textStart > textOffset) - 1]!
    const start = table.offset[row]!
    const first = blockAt(start)
    table.offset[row] = toVirtualOffset(first.offset, start - first.textStart)
    table.blockBytes[row] = blockAt(start + table.textBytes[row]! - 1).end - first.offset
  }

  close(): Promise<void> {
    return this.stored.close()
  }

  private async inflateMore(): Promise<Uint8Array> {
    this.bufferedBytes += await this.stored.read(this.buffer.subarray(this.bufferedBytes))
    const held = this.buffer.subarray(0, this.bufferedBytes)
    if (!this.isAligned) {
      this.isAligned = true
      this.consume(findFirstBlock(held))
      return new Uint8Array(0)
    }

    const { blocks, end } = splitBlocks(held)
    if (end === 0) throw this.damaged(isBlockStart(held, 0) ? 'is cut off' : 'is not BGZF')
    for (const { at, storedBytes, textBytes } of blocks) {
      const offset = this.offset + at
      if (offset >= this.piece.end) this.ownBytes = Math.min(this.ownBytes, this.inflatedBytes)
      if (textBytes > 0)
        this.blocks.push({ offset, end: offset + storedBytes, textStart: this.inflatedBytes })
      this.inflatedBytes += textBytes
    }
    let text: Bytes
    try {
      text = await this.inflate(held.subarray(0, end), blocks)
    } catch {
      throw this.damaged('or one just after it is damaged')
    }
    this.consume(end)
    return text
  }

  private consume(count: number): void {
    this.buffer.copyWithin(0, count, this.bufferedBytes)
    this.bufferedBytes -= count
    this.offset += count
  }

  private damaged(problem: string): InputError {
    const place = `the compressed block at byte ${formatCount(this.offset)}`
    return new InputError(`${place} ${problem}. Write the file again, or recompress it with bgzip.`, {
      file: this.piece.file.path,
    })
  }
}

/** Compressed bytes can look like a header by chance, but not with another at just the size that it states. */
function findFirstBlock(bytes: Uint8Array): number {
  for (let at = bytes.indexOf(0x1f); at >= 0; at = bytes.indexOf(0x1f, at + 1)) {
    const { blocks, end } = splitBlocks(bytes.subarray(at))
    if (
      blocks.length > 0 &&
      (blocks.length > 1 || at + end === bytes.length || isBlockStart(bytes, at + end))
    )
      return at
  }
  // Either the file ends here, or the piece before will meet the damage as it reads on.
  return bytes.length
}
