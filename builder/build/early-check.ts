import { mapLimited } from '../../shared/concurrency.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { fitFile, namedFields } from '../../shared/indexing/files/folder-fields.ts'
import { checkSchemaFields } from '../../shared/indexing/field-check.ts'
import { RowWalk } from '../../shared/indexing/scan/row-walk.ts'
import type { InputFile, ScanPiece } from '../../shared/indexing/scan/scan-task.ts'
import type { Workshop } from '../../shared/indexing/workshop.ts'
import { createScanner } from '../../shared/records/kernel-scanner.ts'
import { MalformedLine } from '../../shared/records/record-format.ts'
import { parseSchema } from '../../shared/schema/schema.ts'
import type { Copier } from '../copies/copies.ts'

const SAMPLE_COUNT = 64
const SAMPLE_BYTES = 64 * 1024
const STREAM_SAMPLE_BYTES = 1024 * 1024
const SAMPLES_IN_FLIGHT = 16

/**
 * Fails in a moment, where the full scan would take long to find that a schema field is misspelt.
 * Data that fits one scan task is left to the scan, whose verdict is exact.
 */
export async function checkFieldsEarly(
  definition: IndexDefinition,
  files: readonly InputFile[],
  copier: Copier,
): Promise<void> {
  const { workshop, tuning } = copier.context
  const totalBytes = files.reduce((sum, file) => sum + file.bytes, 0)
  if (totalBytes <= tuning.taskBytes) return
  const schema = parseSchema(definition.schema)
  const { summary = [] } = definition
  const seen = new Set(files.flatMap(file => Object.keys(file.fields ?? {})))
  const hasSeenAll = (): boolean => namedFields(definition).every(field => seen.has(field))
  const sample = async (piece: ScanPiece): Promise<void> => {
    if (hasSeenAll()) return
    const file = fitFile((await copier.identify([piece.file]))[0]!, definition)
    const start = file.streamCodec ? 0 : piece.start
    for (const field of await fieldsIn(
      { file, start, end: start + piece.end - piece.start },
      namedFields(definition),
      workshop,
    ))
      seen.add(field)
  }
  const [first, ...rest] = spreadSamples(files, totalBytes)
  try {
    await sample(first!)
    await mapLimited(rest, SAMPLES_IN_FLIGHT, sample)
  } catch (error) {
    // The scan reports it, with its line number.
    if (error instanceof MalformedLine) return
    throw error
  }
  if (seen.size === 0) return
  checkSchemaFields(schema, summary, [...seen], {
    prefix: definition.prefix,
    isSample: true,
    isLenient: false,
  })
}

function spreadSamples(files: readonly InputFile[], totalBytes: number): ScanPiece[] {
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

async function fieldsIn(
  piece: ScanPiece,
  wanted: string[],
  workshop: Workshop,
): Promise<ReadonlySet<string>> {
  const scanner = await createScanner([...new Set(wanted)])
  const reader = await workshop.openText(piece)
  // A stream has no end of its own short of the file's.
  const limited = piece.file.streamCodec ? { ...reader, ownBytes: STREAM_SAMPLE_BYTES } : reader
  await new RowWalk(scanner, SAMPLE_BYTES).walk(piece, limited, () => false)
  return scanner.fieldNames
}
