import { UsageError } from '../../shared/errors.ts'
import { type Bytes, encodeUtf8 } from '../../shared/format/bytes.ts'
import { describeIndex, writeCatalog } from '../../shared/format/catalog.ts'
import { streamGzip } from '../../shared/format/gzip.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { CATALOG_PATH, headPath, INDEX_FOLDER } from '../../shared/format/paths.ts'
import { fitFile, readPartitions, withFolderFields } from '../../shared/indexing/files/folder-fields.ts'
import { readChunks } from '../../shared/indexing/files/fill-from.ts'
import { identifyFile } from '../../shared/indexing/files/identify.ts'
import { convertText } from '../../shared/indexing/files/convert-text.ts'
import { describeFile } from '../../shared/indexing/files/describe.ts'
import { describeSkipped, reviewFiles } from '../../shared/indexing/findings.ts'
import { type Pipeline, scanIndexes, writeIndex } from '../../shared/indexing/pipeline.ts'
import { surveyFiles } from '../../shared/indexing/scan/scan-stage.ts'
import { type InputFile, runScanTask, type ScanTask } from '../../shared/indexing/scan/scan-task.ts'
import { runIndexTask, runUntilFault } from '../../shared/indexing/tasks.ts'
import { DEFAULT_TUNING } from '../../shared/indexing/tuning.ts'
import { MAX_SUMMARY_FIELDS } from '../../shared/limits.ts'
import { layoutFields, type TableLayout } from '../../shared/records/tables/layout.ts'
import { blobSource } from '../../shared/sources/picked-files.ts'
import { gunzipBlob } from './gunzip-blob.ts'
import { type LocalData, MAX_LOCAL_BYTES, tooLarge } from './local-data.ts'
import { memoryWorkshop } from './memory-workshop.ts'

const SAMPLE_BYTES = 64 * 1024
/** Room for a long header, and for the sample's last line to end. */
const SAMPLE_TEXT_BYTES = 32 * 1024 * 1024
/** Small tasks, since progress is heard once for each. */
const TUNING = { ...DEFAULT_TUNING, taskBytes: 16 * 1024 * 1024 }
const WORK_PREFIX = `${INDEX_FOLDER}/work/`

export interface Progress {
  stage: 'unzip' | 'scan' | 'merge'
  /** From 0 to 1. */
  share: number
}

export interface LocalIndex {
  /** A whole root: the data and its index. */
  files: Map<string, Blob>
  warnings: string[]
}

export interface Sample {
  /** Of the first records, and of the folders that they lie in. */
  fields: string[]
  table?: TableLayout | undefined
}

export async function sampleFields(data: LocalData): Promise<Sample> {
  const blobs = new Map(data.files)
  const source = blobSource(blobs, '')
  for (const listed of listFiles(data)) {
    const file = await makeReadable(blobs, listed, SAMPLE_TEXT_BYTES, () => {})
    if (file.table) return { fields: layoutFields(file.table), table: file.table }
    if (file.bytes === 0) continue
    const pieces = [{ file, start: 0, end: Math.min(file.bytes, SAMPLE_BYTES) }]
    const task: ScanTask = { kind: 'scan', pieces, indexes: [], tuning: TUNING, output: WORK_PREFIX }
    const result = await runScanTask(task, memoryWorkshop(source, new Map()), () => {})
    // This throws for a bad line.
    surveyFiles([task], [result])
    const { fields } = result.pieces[0]!
    if (fields.length > 0) return { fields: [...new Set([...fields, ...readPartitions(listed.path).keys()])] }
  }
  return { fields: [] }
}

export async function buildLocalIndex(
  data: LocalData,
  definition: IndexDefinition,
  onProgress: (progress: Progress) => void,
): Promise<LocalIndex> {
  if ((definition.summary?.length ?? 0) > MAX_SUMMARY_FIELDS)
    throw new UsageError(`Name up to ${MAX_SUMMARY_FIELDS} summary fields.`)
  const blobs = new Map(data.files)
  const source = blobSource(blobs, '')
  const warnings = [...data.warnings]
  const files: InputFile[] = []
  let roomBytes = MAX_LOCAL_BYTES - data.bytes
  for (const listed of withFolderFields(listFiles(data), definition)) {
    onProgress({ stage: 'unzip', share: files.length / data.files.size })
    roomBytes += listed.bytes
    const file = await makeReadable(blobs, listed, roomBytes, warning => warnings.push(warning))
    roomBytes -= file.bytes
    if (roomBytes < 0) throw tooLarge('These files are too large once unzipped')
    files.push(fitFile(file, definition))
  }

  const written = new Map<string, Bytes>()
  const workshop = memoryWorkshop(source, written)
  let taskCount = 0
  const pipeline: Pipeline = {
    workshop,
    executor: {
      run: (tasks, onAdvance) => runUntilFault(tasks, 1, task => runIndexTask(task, workshop, onAdvance)),
    },
    tuning: TUNING,
    workPath: () => WORK_PREFIX + taskCount++,
    startStage(stage, total) {
      let done = 0
      onProgress({ stage, share: 0 })
      return amount => onProgress({ stage, share: (done += amount) / total })
    },
  }
  const [scanned] = await scanIndexes([{ definition, build: 'local', files }], pipeline)
  const findings = reviewFiles(definition, scanned!.files, false)
  const index = await writeIndex(scanned!, findings, pipeline)
  const info = describeIndex(index.head)
  written.set(headPath(info.name, info.arity), await streamGzip(encodeUtf8(JSON.stringify(index.head))))
  written.set(CATALOG_PATH, writeCatalog({ genes: false, indexes: [info] }))
  for (const [path, bytes] of written) if (!path.startsWith(WORK_PREFIX)) blobs.set(path, new Blob([bytes]))
  const skipped = findings.skipped.map(records => `Not indexed: ${describeSkipped(records)}`)
  return { files: blobs, warnings: [...warnings, ...skipped, ...findings.warnings, ...index.warnings] }
}

function listFiles({ files }: LocalData): InputFile[] {
  return Array.from(files, ([path, blob]) => ({ path, bytes: blob.size, version: 'picked' }))
}

/** Text that had to be unzipped or converted takes its file's place and name, which keeps order and messages right. */
async function makeReadable(
  blobs: Map<string, Blob>,
  listed: InputFile,
  enoughBytes: number,
  warn: (message: string) => void,
): Promise<InputFile> {
  const source = blobSource(blobs, '')
  const replaceWith = (text: Blob): InputFile => {
    blobs.set(listed.path, text)
    return { ...listed, bytes: text.size }
  }
  let file = await identifyFile(source, listed, warn)
  if (file.streamCodec) file = replaceWith(await gunzipBlob(file, blobs.get(file.path)!, enoughBytes))
  const workshop = memoryWorkshop(source, new Map())
  const { conversion, table } = await describeFile(file, workshop)
  if (conversion) {
    const text = readChunks(await workshop.openText({ file, start: 0, end: file.bytes }))
    const parts: Blob[] = []
    for await (const part of convertText(text, conversion, file.path)) parts.push(new Blob([part]))
    file = replaceWith(new Blob(parts))
  }
  return { ...file, ...(table && { table }) }
}
