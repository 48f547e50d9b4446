import { mapLimited } from '../../shared/concurrency.ts'
import { checkSchemaFields } from '../../shared/indexing/field-check.ts'
import type { IndexJob } from '../../shared/indexing/pipeline.ts'
import { readLineChunks } from '../../shared/indexing/scan/line-chunks.ts'
import type { ScanPiece } from '../../shared/indexing/scan/scan-task.ts'
import type { Tuning } from '../../shared/indexing/tuning.ts'
import type { Workshop } from '../../shared/indexing/workshop.ts'
import { createJsonScanner } from '../../shared/records/json-lines/scanner.ts'
import { MalformedLine } from '../../shared/records/record-format.ts'
import { ROW_LINE_END, ROW_STATE, STATE_UNSURE } from '../../shared/records/record-scanner.ts'
import { parseSchema, schemaFields } from '../../shared/schema/schema.ts'
import { quote } from '../../shared/wording.ts'

const SAMPLE_COUNT = 64
const SAMPLE_BYTES = 64 * 1024
const SAMPLES_IN_FLIGHT = 16

/**
 * Fails in a moment, where the full scan would take long to find that a schema field is misspelt.
 * Data that fits one scan task is left to the scan, whose verdict is exact.
 */
export async function checkFieldsEarly(job: IndexJob, workshop: Workshop, tuning: Tuning): Promise<void> {
  const totalBytes = job.files.reduce((sum, file) => sum + file.bytes, 0)
  if (job.previous || totalBytes <= tuning.taskBytes) return
  const schema = parseSchema(job.definition.schema)
  const seen = new Set(job.files.flatMap(file => Object.keys(file.fields ?? {})))
  const hasSeenAll = (): boolean => schemaFields(schema).every(field => seen.has(field))
  const sample = async (piece: ScanPiece): Promise<void> => {
    if (!hasSeenAll()) for (const field of await fieldsIn(piece, workshop)) seen.add(field)
  }
  const [first, ...rest] = spreadSamples(job, totalBytes)
  try {
    await sample(first!)
    await mapLimited(rest, SAMPLES_IN_FLIGHT, sample)
  } catch (error) {
    // The scan reports it, with its line number.
    if (error instanceof MalformedLine) return
    throw error
  }
  if (seen.size === 0) return
  const where = `sampled under ${quote(job.definition.prefix, 200)}`
  checkSchemaFields(schema, [...seen], where, ' If the field is real but rare, add --skip-field-check.')
}

function spreadSamples({ files }: IndexJob, totalBytes: number): ScanPiece[] {
  const pieces: ScanPiece[] = []
  let passedBytes = 0
  for (const file of files) {
    const nextStart = (): number => Math.floor((pieces.length * totalBytes) / SAMPLE_COUNT) - passedBytes
    while (nextStart() < file.bytes) {
      const start = file.bytes <= SAMPLE_BYTES ? 0 : nextStart()
      pieces.push({ file, start, end: Math.min(start + SAMPLE_BYTES, file.bytes) })
    }
    passedBytes += file.bytes
  }
  return pieces
}

async function fieldsIn(piece: ScanPiece, workshop: Workshop): Promise<ReadonlySet<string>> {
  const scanner = await createJsonScanner([])
  const reader = await workshop.openText(piece)
  try {
    for await (const { start, end } of readLineChunks(reader, scanner, piece.start === 0, SAMPLE_BYTES)) {
      for (let at = start; at < end;) {
        const rowsEnd = scanner.scan(at, end) * scanner.rowWords
        for (let rowAt = 0; rowAt < rowsEnd; rowAt += scanner.rowWords) {
          if (scanner.rows[rowAt + ROW_STATE] === STATE_UNSURE) scanner.settle(rowAt)
          at = scanner.rows[rowAt + ROW_LINE_END]!
        }
      }
    }
  } finally {
    await reader.close()
  }
  return scanner.fieldNames
}
