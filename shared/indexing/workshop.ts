import type { Bytes } from '../format/bytes.ts'
import type { GzipCodec } from '../format/gzip.ts'
import type { RunTable } from '../format/run-table.ts'
import type { ScanPiece } from './scan/scan-task.ts'

/** The text of a file, from the start of a piece to wherever the scan stops reading. */
export interface TextReader {
  /** Fills `into`, unless the file ends first, and says how many bytes it gave. */
  read(into: Uint8Array): Promise<number>
  /** How much of the text belongs to the piece. It may be Infinity until that much has been read. */
  readonly ownBytes: number
  /** Turns a run's offset in this text into its address in the file. */
  placeRun(table: RunTable, row: number): void
  close(): Promise<void>
}

/** All that indexing needs from its surroundings, so that it runs alike in a thread, a Lambda or a browser. */
export interface Workshop {
  /** The reader may fetch ahead, but holds nothing that needs closing until its first read. */
  openText(piece: ScanPiece): Promise<TextReader>
  read(path: string, offset: number, length: number): Promise<Bytes>
  write(path: string, bytes: Bytes): Promise<void>
  gzip: GzipCodec
  /** For leaves, whose columns of numbers have few long repeats to search for. */
  gzipLeaf: GzipCodec
  /** For pages that are read once and thrown away. */
  gzipQuickly: GzipCodec
  gunzip: GzipCodec
  crc32(bytes: Bytes): number
}
