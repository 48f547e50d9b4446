import { MAX_LINE_BYTES } from '../../limits.ts'
import { checkFileStart } from '../../records/encoding.ts'
import { MalformedLine } from '../../records/record-format.ts'
import type { RecordScanner } from '../../records/record-scanner.ts'
import type { TextReader } from '../workshop.ts'

const NEWLINE = 10
/** Enough, as a rule, to reach the end of a piece's last line. */
const OVERRUN_BYTES = 8192

/** Whole lines in a scanner's text. */
export interface LineChunk {
  start: number
  end: number
  /** Added to an index into the text, this gives an offset in the piece. */
  textShift: number
  /** The file has no final newline, and the one at `end - 1` is ours. */
  hasAddedNewline: boolean
}

/**
 * Reads a piece's lines into a scanner's text. A line belongs to the piece that holds the newline before it,
 * so a piece skips its first partial line and reads past its end, and needs no word from its neighbours.
 */
export async function* readLineChunks(
  reader: TextReader,
  buffer: Pick<RecordScanner, 'text' | 'textStart' | 'reserve'>,
  isFileStart: boolean,
  chunkBytes: number,
): AsyncGenerator<LineChunk> {
  const { textStart } = buffer
  let isSkipping = !isFileStart
  let heldBytes = 0
  let passedBytes = 0
  for (;;) {
    const remainingBytes = Math.max(reader.ownBytes - passedBytes - heldBytes, 0) + OVERRUN_BYTES
    // Doubling keeps a long line from being searched over and over.
    const wantedBytes = Math.max(Math.min(chunkBytes, remainingBytes), heldBytes)
    buffer.reserve(heldBytes + wantedBytes + 1)
    const room = buffer.text.subarray(textStart)
    const readBytes = await reader.read(room.subarray(heldBytes, heldBytes + wantedBytes))
    heldBytes += readBytes
    if (isFileStart && passedBytes === 0) checkFileStart(room.subarray(0, heldBytes))
    const isAtEnd = readBytes < wantedBytes
    const hasAddedNewline = isAtEnd && heldBytes > 0 && room[heldBytes - 1] !== NEWLINE
    if (hasAddedNewline) room[heldBytes++] = NEWLINE

    const held = room.subarray(0, heldBytes)
    const firstEnd = held.indexOf(NEWLINE) + 1
    if (!isSkipping && (firstEnd || heldBytes) > MAX_LINE_BYTES + 1) throw lineTooLong()
    const lastOwnEnd = held.indexOf(NEWLINE, Math.max(reader.ownBytes - passedBytes, 0)) + 1
    const end = lastOwnEnd || held.lastIndexOf(NEWLINE) + 1
    const start = isSkipping ? firstEnd : 0
    if (end > start) {
      yield {
        start: textStart + start,
        end: textStart + end,
        textShift: passedBytes - textStart,
        hasAddedNewline: hasAddedNewline && end === heldBytes,
      }
    }
    if (isAtEnd || lastOwnEnd > 0) return

    isSkipping &&= firstEnd === 0
    const usedBytes = isSkipping ? heldBytes : end
    room.copyWithin(0, usedBytes, heldBytes)
    heldBytes -= usedBytes
    passedBytes += usedBytes
    if (isSkipping && passedBytes >= reader.ownBytes) return
  }
}

function lineTooLong(): MalformedLine {
  return new MalformedLine(
    `the line is longer than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB. ` +
      'Write one record on each line, with a newline after it.',
  )
}
