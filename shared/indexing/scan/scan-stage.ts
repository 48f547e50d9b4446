import { InputError } from '../../errors.ts'
import type { SortedLeaves } from '../merge/merge-plan.ts'
import type { Tally } from './run-builder.ts'
import type { InputFile, LineMark, PieceReport, ScanPiece, ScanResult, ScanTask, Shard } from './scan-task.ts'

/** Opening a file costs about as much as scanning this many bytes, and far more on S3. */
const FILE_COST_BYTES = 256 * 1024
/** Compressed files hold several times their size in text. */
const COMPRESSED_WEIGHT = 4

/** What a scan learnt about one file for one index. */
export interface FileSurvey extends Tally {
  records: number
  fieldNames: string[]
  /** None for a small file. */
  marks?: LineMark[]
}

/** Cuts large files and gathers small ones, so that tasks are of one size. */
export function cutIntoPieces(files: readonly InputFile[], taskBytes: number): ScanPiece[][] {
  const tasks: ScanPiece[][] = []
  let room = 0
  for (const file of files) {
    const weight = file.bytes * (file.encoding || file.streamCodec ? COMPRESSED_WEIGHT : 1)
    const pieceCount = file.streamCodec ? 1 : Math.ceil(weight / taskBytes)
    for (let i = 0; i < pieceCount; i++) {
      const cost = weight / pieceCount + Math.min(FILE_COST_BYTES, taskBytes / 16)
      if (cost > room || i > 0) {
        tasks.push([])
        room = taskBytes
      }
      room -= cost
      const edge = (piece: number): number => Math.min(Math.ceil(file.bytes / pieceCount) * piece, file.bytes)
      tasks.at(-1)!.push({ file, start: edge(i), end: edge(i + 1) })
    }
  }
  return tasks
}

/** Adds up the pieces of each file, for each of the tasks' indexes. Throws if a task met a bad line. */
export function surveyFiles(
  tasks: readonly Pick<ScanTask, 'pieces'>[],
  results: readonly ScanResult[],
): Map<string, FileSurvey[]> {
  const surveys = new Map<string, FileSurvey[]>()
  let linesBefore = 0
  for (const [t, { pieces: reports, fault }] of results.entries()) {
    for (const [p, { file, start }] of tasks[t]!.pieces.entries()) {
      if (start === 0) linesBefore = 0
      const report = reports[p]
      if (!report) {
        throw new InputError(fault!.problem, {
          file: file.origin ?? file.path,
          line: linesBefore + fault!.line,
        })
      }
      const earlier = surveys.get(file.path)
      surveys.set(
        file.path,
        report.tallies.map((tally, i) => addPiece(earlier?.[i] ?? emptySurvey(), report, tally, linesBefore)),
      )
      linesBefore += report.lines
    }
  }
  return surveys
}

export function emptySurvey(): FileSurvey {
  return { records: 0, fieldNames: [], skipped: [] }
}

function addPiece(survey: FileSurvey, report: PieceReport, tally: Tally, linesBefore: number): FileSurvey {
  survey.records += report.records
  survey.fieldNames = [...new Set([...survey.fieldNames, ...report.fields])]
  for (const [line, offset] of report.lineMarks) (survey.marks ??= []).push([linesBefore + line, offset])
  if (tally.example) survey.example ??= tally.example
  for (const skipped of tally.skipped) {
    const known = survey.skipped.find(({ reason }) => reason === skipped.reason)
    if (known) known.records += skipped.records
    else survey.skipped.push({ ...skipped, line: linesBefore + skipped.line })
  }
  return survey
}

export function shardLeaves(
  shard: Shard,
  task: ScanTask,
  fileNumbers: ReadonlyMap<string, number>,
): SortedLeaves {
  const newFiles = task.pieces.map(({ file }) => fileNumbers.get(file.path))
  return { leaves: shard.leaves, last: shard.last, pathOf: () => shard.path, newFiles }
}
