import { posix } from 'node:path'
import { mapLimited } from '../../shared/concurrency.ts'
import { InputError } from '../../shared/errors.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { fitFile } from '../../shared/indexing/files/folder-fields.ts'
import { planMerges } from '../../shared/indexing/merge/merge-plan.ts'
import { cutIntoPieces, surveyFiles } from '../../shared/indexing/scan/scan-stage.ts'
import type { InputFile, ScanResult, Shard } from '../../shared/indexing/scan/scan-task.ts'
import type { OnAdvance } from '../../shared/indexing/tasks.ts'
import { plural } from '../../shared/wording.ts'
import type { BuildContext } from '../build/build-context.ts'
import { COPIES_FOLDER } from '../stores/file-policy.ts'
import { packJson, readPackedJson } from '../tasks/store-workshop.ts'
import { fingerprint } from '../tasks/work-folder.ts'
import type { SavedCopy } from './copy-task.ts'
import { asInput, type Copier } from './copies.ts'
import type { PackTask } from './pack-task.ts'
import { sortedTextPath, type SortTask } from './sort-task.ts'

/** Folders are packed about this many tasks at a time, which bounds the sorted text that waits in work files. */
const TASKS_PER_ROUND = 256
const READS_IN_FLIGHT = 16

type Part = SavedCopy & Pick<InputFile, 'table'>

/** The files of one folder, which are packed together. */
interface Pack {
  /** The start of its paths, which names the schema and the versions of its files. */
  stem: string
  files: InputFile[]
  parts?: Part[]
}

/** Gives sorted BGZF copies of the files, and makes those of the folders that have changed. */
export async function packFiles(
  files: readonly InputFile[],
  definition: IndexDefinition,
  copier: Copier,
): Promise<InputFile[]> {
  const { context, present } = copier
  const folders = new Map<string, InputFile[]>()
  for (const file of files) {
    const folder = JSON.stringify([posix.dirname(file.path), file.fields])
    if (!folders.has(folder)) folders.set(folder, [])
    folders.get(folder)!.push(file)
  }
  const packs = await mapLimited([...folders.values()], READS_IN_FLIGHT, async (own): Promise<Pack> => {
    const identity = own.map(({ path, version, fields }) => [path, version, fields])
    const stem = `${COPIES_FOLDER}/${fingerprint([definition.schema, definition.summary, !!definition.caseSensitive, identity, ...(definition.text ?? [])])}`
    const parts =
      present.has(listPath(stem)) &&
      ((await readPackedJson(context.store, listPath(stem)).catch(() => false)) as Part[] | false)
    const isWhole = parts && parts.every(({ path, bytes }) => present.get(path) === bytes)
    return isWhole ? { stem, files: own, parts } : { stem, files: own }
  })

  const wanted = packs.filter(pack => !pack.parts)
  for (const pack of wanted)
    pack.files = sameLayout((await copier.identify(pack.files)).map(file => fitFile(file, definition)))
  const totalBytes = wanted.flatMap(pack => pack.files).reduce((sum, file) => sum + file.bytes, 0)
  const onAdvance = context.startStage('pack', 2 * totalBytes)
  let round = new Map<Pack, SortTask[]>()
  for (const pack of wanted) {
    round.set(pack, sortTasks(pack, definition, context))
    if (pack !== wanted.at(-1) && [...round.values()].flat().length < TASKS_PER_ROUND) continue
    await packRound(round, context, onAdvance)
    round = new Map()
  }
  if (wanted.length > 0)
    context.note(`Packed ${plural(wanted.length, 'folder')} into sorted BGZF copies under ${COPIES_FOLDER}/.`)

  const packed = packs.flatMap(({ files: [first], parts }) =>
    parts!.map(part => asInput(part, { fields: first!.fields, table: part.table })),
  )
  if (packed.length === 0) throw new InputError('The files hold no records. Check that the job has finished.')
  return packed
}

/** Lines of different shapes could not be told apart once they were mixed in one file. */
function sameLayout(files: InputFile[]): InputFile[] {
  const shape = ({ table }: InputFile): string =>
    JSON.stringify(table && [table.kind, table.separator, table.columns, table.decimalComma])
  const [first, ...others] = files.filter(({ bytes }) => bytes > 0)
  const odd = others.find(file => shape(file) !== shape(first!))
  if (!odd) return files
  throw new InputError(
    `its columns differ from those of ${first!.path}, so the two cannot be packed together. Build without --pack.`,
    { file: odd.path },
  )
}

/** Lists a pack's parts. It is written last, so a pack that has it is complete. */
function listPath(stem: string): string {
  return `${stem}.parts`
}

function sortTasks(
  { files }: Pack,
  { schema, caseSensitive = false }: IndexDefinition,
  context: BuildContext,
): SortTask[] {
  return cutIntoPieces(files, context.tuning.taskBytes).map(pieces => {
    const task = { kind: 'sort' as const, pieces, schema, caseSensitive, tuning: context.tuning }
    return { ...task, output: context.workPath(task) }
  })
}

async function packRound(
  round: Map<Pack, SortTask[]>,
  context: BuildContext,
  onAdvance: OnAdvance,
): Promise<void> {
  const { executor, store } = context
  const sorts = [...round.values()].flat()
  const sorted = (await executor.runAny(sorts, onAdvance)) as ScanResult[]
  // This throws if a line was bad.
  surveyFiles(sorts, sorted)
  const merges = [...round].map(([pack, own]) => {
    return {
      pack,
      tasks: packTasks(
        pack,
        sorted.splice(0, own.length).flatMap(result => result.shards[0]!),
        context,
      ),
    }
  })

  const tasks = merges.flatMap(merge => merge.tasks)
  const roundBytes = sorts.flatMap(task => task.pieces).reduce((sum, { start, end }) => sum + end - start, 0)
  const parts = (await executor.runAny(tasks, done =>
    onAdvance((done * roundBytes) / tasks.length),
  )) as SavedCopy[]
  for (const { pack, tasks: own } of merges) {
    const table = pack.files.find(file => file.table)?.table
    pack.parts = parts.splice(0, own.length).map(part => ({ ...part, table }))
    await store.write(listPath(pack.stem), packJson(pack.parts))
  }
  await executor.clear(sorts.map(task => task.output))
}

function packTasks({ stem }: Pack, shards: readonly Shard[], { tuning }: BuildContext): PackTask[] {
  if (shards.length === 0) return []
  const sources = shards.map(({ path, leaves, last }, i) => ({
    leaves,
    last,
    pathOf: () => path,
    newFiles: [i],
  }))
  // A part's name also covers the sizes that cut it, so that it never comes to hold other lines.
  const cut = fingerprint([tuning, shards.map(({ path }) => path)]).slice(0, 8)
  return planMerges(sources, tuning.mergePages).map((range, part) => {
    const texts = Object.fromEntries(
      range.spans.map(({ path, fileMap }) => [fileMap[0]![1], sortedTextPath(path)]),
    )
    return {
      kind: 'pack',
      ...range,
      summaryCodes: 0,
      texts,
      target: `${stem}-${cut}-${String(part).padStart(5, '0')}.gz`,
    }
  })
}
