import { encodeUtf8 } from '../format/bytes.ts'
import { crc32 } from '../format/crc32.ts'
import type { Run } from '../format/run-table.ts'

const RADIX = 36
/** Four digits: an id is stored once for each word of its record, so each digit counts. */
const CHECKSUM_MODULUS = RADIX ** 4

/** Where one line lies, as for a run, and a checksum of its record. */
export interface RecordPlace extends Pick<Run, 'file' | 'offset' | 'textBytes' | 'blockBytes'> {
  checksum: number
  id: string
}

export function recordChecksum(json: string): number {
  return crc32(encodeUtf8(json)) % CHECKSUM_MODULUS
}

export function writeRecordId({
  file,
  offset,
  textBytes,
  blockBytes,
  checksum,
}: Omit<RecordPlace, 'id'>): string {
  return [file, offset, textBytes, blockBytes, checksum].map(number => number.toString(RADIX)).join('.')
}

export function readRecordId(id: string): RecordPlace {
  const [file = 0, offset = 0, textBytes = 0, blockBytes = 0, checksum = 0] = id
    .split('.')
    .map(digits => parseInt(digits, RADIX))
  return { file, offset, textBytes, blockBytes, checksum, id }
}
