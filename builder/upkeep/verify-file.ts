import { encodeUtf8 } from '../../shared/format/bytes.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import type { TextReader } from '../../shared/indexing/workshop.ts'
import { decodeLine } from '../../shared/records/encoding.ts'
import { trimLine } from '../../shared/records/lines.ts'
import { lineJson } from '../../shared/records/line-json.ts'
import type { Store } from '../stores/store.ts'
import { readFileLines } from '../tasks/file-lines.ts'
import { crc32 } from '../zlib-codecs.ts'

// This parses every line the slow, plain way, so it is a check on the scanner as well as on the data.

/** The records of some files, in a form that does not depend on their order. */
export interface Digest {
  records: number
  crcSum: number
}

type OnRecord = (line: string, json: string, textStart: number, textEnd: number, reader: TextReader) => void

/** Shows `onRecord` each record of a file. A MalformedLine from it becomes an error with the line's number. */
export function readRecords(store: Store, file: InputFile, onRecord: OnRecord): Promise<void> {
  return readFileLines(store, file, (bytes, _line, textStart, textEnd, reader) => {
    const text = trimLine(decodeLine(bytes.subarray(0, -1)))
    const json = lineJson(text, file)
    if (json !== undefined) onRecord(text, json, textStart, textEnd, reader)
  })
}

export function addToDigest(digest: Digest, line: string): void {
  digest.records++
  digest.crcSum = (digest.crcSum + crc32(encodeUtf8(line))) % 2 ** 48
}
