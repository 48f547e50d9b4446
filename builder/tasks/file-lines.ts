import { InputError } from '../../shared/errors.ts'
import type { Bytes } from '../../shared/format/bytes.ts'
import { readLineChunks } from '../../shared/indexing/scan/line-chunks.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import type { TextReader } from '../../shared/indexing/workshop.ts'
import { MalformedLine } from '../../shared/records/record-format.ts'
import type { Store } from '../stores/store.ts'
import { openText } from './open-text.ts'

const CHUNK_BYTES = 1024 * 1024
const NEWLINE = 10

/** `bytes` always ends in a newline, which `textEnd` counts only if the file has it. */
type OnLine = (bytes: Bytes, line: number, textStart: number, textEnd: number, reader: TextReader) => void

/** Shows `onLine` each line of a file. A MalformedLine from it becomes an error with the line's number. */
export async function readFileLines(store: Store, file: InputFile, onLine: OnLine): Promise<void> {
  const reader = openText(store, { file, start: 0, end: file.bytes })
  const buffer = {
    textStart: 0,
    text: new Uint8Array(0),
    reserve(bytes: number): void {
      if (bytes <= this.text.length) return
      const larger = new Uint8Array(2 * bytes)
      larger.set(this.text)
      this.text = larger
    },
  }
  let line = 1
  try {
    const chunks = readLineChunks(reader, buffer, true, CHUNK_BYTES)
    for await (const { start, end, textShift, hasAddedNewline } of chunks) {
      for (let at = start; at < end; line++) {
        const next = buffer.text.indexOf(NEWLINE, at) + 1
        const textEnd = next + textShift - (hasAddedNewline && next === end ? 1 : 0)
        onLine(buffer.text.subarray(at, next), line, at + textShift, textEnd, reader)
        at = next
      }
    }
  } catch (error) {
    throw error instanceof MalformedLine
      ? new InputError(error.message, { file: file.origin ?? file.path, line })
      : error
  } finally {
    await reader.close()
  }
}
