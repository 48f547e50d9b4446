import type { ScanPiece } from '../scan/scan-task.ts'
import type { TextReader } from '../workshop.ts'

/** The text of a file that is not compressed. `stored` begins at the piece's start. */
export function plainText({ start, end }: ScanPiece, stored: Pick<TextReader, 'read' | 'close'>): TextReader {
  return { ...stored, ownBytes: end - start, placeRun: (table, row) => void (table.offset[row]! += start) }
}
