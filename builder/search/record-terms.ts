import { RunTable } from '../../shared/format/run-table.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import { jsonLines } from '../../shared/records/json-lines/format.ts'
import { recordChecksum, writeRecordId } from '../../shared/search/record-id.ts'
import { recordWords, termOf } from '../../shared/search/words.ts'
import type { Store } from '../stores/store.ts'
import { readRecords } from '../upkeep/verify-file.ts'

/** Shows `onRecord` the id and the distinct terms of each record of the file with this number. */
export async function readRecordTerms(
  store: Store,
  file: InputFile,
  fileNumber: number,
  fields: readonly string[],
  onRecord: (id: string, terms: string[], json: string) => void,
): Promise<void> {
  const place = new RunTable(1)
  await readRecords(store, file, (_line, json, textStart, textEnd, reader) => {
    const textBytes = textEnd - textStart
    place.offset[0] = textStart
    place.textBytes[0] = textBytes
    reader.placeRun(place, 0)
    const id = writeRecordId({
      file: fileNumber,
      offset: place.offset[0],
      textBytes,
      blockBytes: place.blockBytes[0]!,
      checksum: recordChecksum(json),
    })
    onRecord(id, [...new Set(recordWords(json, jsonLines.parse(json), fields).map(termOf))], json)
  })
}
