import type { Subtree } from '../format/branch-page.ts'
import type { Head, IndexDefinition } from '../format/head.ts'
import { pageFilePath } from '../format/paths.ts'
import { parseSchema } from '../schema/schema.ts'
import { assembleIndex } from './assemble.ts'
import { type Findings, reviewOrder, type SurveyedFile } from './findings.ts'
import { planMerges, type SortedLeaves } from './merge/merge-plan.ts'
import type { MergeTask } from './merge/merge-task.ts'
import { cutIntoPieces, emptySurvey, type FileSurvey, shardLeaves, surveyFiles } from './scan/scan-stage.ts'
import type { InputFile, ScanTask } from './scan/scan-task.ts'
import type { Executor, OnAdvance } from './tasks.ts'
import type { Tuning } from './tuning.ts'
import type { Workshop } from './workshop.ts'

/** One index to be made. */
export interface IndexJob {
  definition: IndexDefinition
  build: string
  /** In the order of their records. */
  files: InputFile[]
  /** An earlier build of the same definition. Its leaves stand in for the files that have not changed. */
  previous?: { build: string; files: SurveyedFile[]; leaves: Subtree[] } | undefined
}

export interface ScannedIndex {
  job: IndexJob
  files: SurveyedFile[]
  sources: SortedLeaves[]
  scannedBytes: number
}

export interface Pipeline {
  workshop: Workshop
  executor: Executor
  tuning: Tuning
  /** Gives a scan task a place for its shards, which is the same for the same task and differs otherwise. */
  workPath(task: Omit<ScanTask, 'output'>): string
  startStage(stage: 'scan' | 'merge', total: number): OnAdvance
}

const MANY_TRACKS = 32
const TRACK_GAP_BASES = 1000

/**
 * Many BED or VCF files over one genome each have a run across any region, and each would have to be read.
 * Cutting their runs at gaps costs index space, and lets the index alone say which files have records there.
 */
function isManyTracks({ files, definition }: IndexJob): boolean {
  const tracks = files.filter(({ table }) => table && table.kind !== 'table')
  return tracks.length >= MANY_TRACKS && parseSchema(definition.schema).keys.length === 0
}

export function isSameInput(a: InputFile, b: InputFile): boolean {
  const identity = ({ path, version, bytes, fields, table }: InputFile): string =>
    JSON.stringify([path, version, bytes, fields, table])
  return identity(a) === identity(b)
}

/** Reads each new or changed file once, however many of the jobs need it. */
export async function scanIndexes(jobs: readonly IndexJob[], pipeline: Pipeline): Promise<ScannedIndex[]> {
  const states = jobs.map(startFromPrevious)
  const passes = new Map<string, { users: JobState[]; files: InputFile[] }>()
  for (const { file, users } of neededFiles(states)) {
    const key = users.map(user => states.indexOf(user)).join()
    if (!passes.has(key)) passes.set(key, { users, files: [] })
    passes.get(key)!.files.push(file)
  }

  const totalBytes = [...passes.values()]
    .flatMap(pass => pass.files)
    .reduce((sum, file) => sum + file.bytes, 0)
  const onAdvance = pipeline.startStage('scan', totalBytes)
  for (const { users, files } of passes.values()) {
    const indexes = users.map(({ job }) => {
      const { definition } = job
      return {
        schema: definition.schema,
        caseSensitive: definition.caseSensitive ?? false,
        summary: definition.summary ?? [],
        ...(isManyTracks(job) && { maxGapBases: TRACK_GAP_BASES }),
      }
    })
    const tasks = cutIntoPieces(files, pipeline.tuning.taskBytes).map((pieces): ScanTask => {
      const task = { kind: 'scan' as const, pieces, indexes, tuning: pipeline.tuning }
      return { ...task, output: pipeline.workPath(task) }
    })
    const results = await pipeline.executor.run(tasks, onAdvance)
    const surveys = surveyFiles(tasks, results)
    for (const [i, user] of users.entries()) {
      for (const { path, bytes } of files) {
        user.surveys.set(path, surveys.get(path)?.[i] ?? emptySurvey())
        user.scannedBytes += bytes
      }
      for (const [t, { shards }] of results.entries()) {
        user.sources.push(...shards[i]!.map(shard => shardLeaves(shard, tasks[t]!, user.fileNumbers)))
      }
    }
  }

  return states.map(({ job, surveys, sources, scannedBytes }) => {
    const files = job.files.map(file => ({ ...surveys.get(file.path)!, ...file }))
    return { job, files, sources, scannedBytes }
  })
}

/** Merges a scanned index into its pages and prefix files. Nothing refers to them until the head is published. */
export async function writeIndex(
  scanned: ScannedIndex,
  findings: Findings,
  pipeline: Pipeline,
): Promise<{ head: Head; warnings: string[] }> {
  const { tuning } = pipeline
  const { files } = scanned
  const { definition, build } = scanned.job
  const schema = parseSchema(definition.schema)
  const shape = {
    keyCount: schema.keys.length,
    hasLocus: schema.locus !== undefined,
    summaryCodes: 2 * (definition.summary?.length ?? 0),
  }
  const tasks = planMerges(scanned.sources, tuning.mergePages).map((range, i): MergeTask => ({
    kind: 'merge',
    build,
    pageFile: i + 1,
    ...shape,
    ...range,
    tuning,
  }))
  const merges = await pipeline.executor.run(tasks, pipeline.startStage('merge', tasks.length))
  const head = await assembleIndex({ definition, build, files, findings, merges }, pipeline.workshop, tuning)
  return { head, warnings: isManyTracks(scanned.job) ? [] : reviewOrder(schema, merges, tuning.runBytes) }
}

interface JobState {
  job: IndexJob
  fileNumbers: Map<string, number>
  surveys: Map<string, FileSurvey>
  sources: SortedLeaves[]
  scannedBytes: number
}

function startFromPrevious(job: IndexJob): JobState {
  const fileNumbers = new Map(job.files.map((file, number) => [file.path, number]))
  const state: JobState = { job, fileNumbers, surveys: new Map(), sources: [], scannedBytes: 0 }
  if (!job.previous) return state
  const { build, files, leaves } = job.previous
  const newFiles = files.map(old => {
    const number = fileNumbers.get(old.path)
    if (number === undefined || !isSameInput(old, job.files[number]!)) return undefined
    state.surveys.set(old.path, old)
    return number
  })
  if (state.surveys.size > 0)
    state.sources.push({ leaves, newFiles, pathOf: leaf => pageFilePath(build, leaf.pageFile) })
  return state
}

/** Jobs share a file only if it has the same fields and layout in each. */
function neededFiles(states: readonly JobState[]): { file: InputFile; users: JobState[] }[] {
  const needed = new Map<string, { file: InputFile; users: JobState[] }>()
  for (const state of states) {
    for (const file of state.job.files) {
      if (state.surveys.has(file.path)) continue
      const key = file.fields || file.table ? JSON.stringify([file.path, file.fields, file.table]) : file.path
      if (!needed.has(key)) needed.set(key, { file, users: [] })
      needed.get(key)!.users.push(state)
    }
  }
  return [...needed.values()]
}
