import { MAX_BGZF_FILE_BYTES } from '../../shared/bgzf/blocks.ts'
import { mapLimited } from '../../shared/concurrency.ts'
import { InputError } from '../../shared/errors.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import { plural } from '../../shared/wording.ts'
import type { BuildContext } from '../build/build-context.ts'
import { describeFile } from '../../shared/indexing/files/describe.ts'
import { identifyFile } from '../../shared/indexing/files/identify.ts'
import { COPIES_FOLDER } from '../stores/file-policy.ts'
import { fingerprint } from '../tasks/work-folder.ts'
import type { CopyTask, SavedCopy } from './copy-task.ts'

const READS_IN_FLIGHT = 32

export function asInput(
  { path, bytes }: SavedCopy,
  { fields, table }: Pick<InputFile, 'fields' | 'table'>,
): InputFile {
  return {
    path,
    bytes,
    version: 'copy',
    encoding: 'bgzf',
    ...(fields && { fields }),
    ...(table && { table }),
  }
}

/** Turns a user's files into files that can be read by range. Copies are named by what they were made from. */
export class Copier {
  readonly context: BuildContext
  /** The size of each copy that exists and may be reused. */
  readonly present: Map<string, number>
  private remembered = new Map<string, InputFile>()
  private readonly identified = new Map<string, InputFile>()

  private constructor(context: BuildContext, present: Map<string, number>) {
    this.context = context
    this.present = present
  }

  static async open(context: BuildContext): Promise<Copier> {
    const copies = context.options.rebuild ? [] : await context.store.list(COPIES_FOLDER)
    return new Copier(context, new Map(copies.map(({ path, bytes }) => [path, bytes])))
  }

  /** Saves looking again into the files of an earlier build of one definition, whose layouts are fitted to it. */
  remember(files: readonly InputFile[]): void {
    this.remembered = new Map(files.map(file => [file.path, file]))
  }

  /** Adds each file's compression and layout, which takes a small read unless they are known. */
  identify(files: readonly InputFile[]): Promise<InputFile[]> {
    const { store, workshop, warn } = this.context
    return mapLimited(files, READS_IN_FLIGHT, async file => {
      let known = [this.remembered, this.identified]
        .map(known => known.get(file.path))
        .find(one => one?.version === file.version)
      if (!known) {
        known = await describeFile(file.encoding ? file : await identifyFile(store, file, warn), workshop)
        this.identified.set(file.path, known)
      }
      const { encoding, streamCodec, conversion, table } = known
      return {
        ...file,
        ...(encoding && { encoding }),
        ...(streamCodec && { streamCodec }),
        ...(conversion && { conversion }),
        ...(table && { table }),
      }
    })
  }

  /** Gives each file as it is, or its BGZF copy where it must have one. */
  async makeSeekable(files: readonly InputFile[]): Promise<InputFile[]> {
    const { context, present } = this
    const targets = new Map(
      files.map(({ path, version }) => [path, `${COPIES_FOLDER}/${fingerprint([path, version])}.gz`]),
    )
    const uncopied = await this.identify(files.filter(({ path }) => !present.has(targets.get(path)!)))
    const tasks = uncopied
      .filter(file => file.streamCodec)
      .map((file): CopyTask => ({ kind: 'copy', file, target: targets.get(file.path)! }))
    if (tasks.length > 0) {
      const onAdvance = context.startStage(
        'copy',
        tasks.reduce((sum, { file }) => sum + file.bytes, 0),
      )
      for (const { path, bytes } of (await context.executor.runAny(tasks, onAdvance)) as SavedCopy[])
        present.set(path, bytes)
      const obstacle = ({ conversion, streamCodec }: InputFile): string | undefined =>
        conversion ? (conversion.charset ? 'UTF-16' : 'text with such line breaks') : streamCodec
      const codecs = [...new Set(tasks.map(({ file }) => obstacle(file)))].join(' and ')
      context.note(
        `Wrote a BGZF copy of ${plural(tasks.length, 'file')} under ${COPIES_FOLDER}/, because ${codecs} cannot be ` +
          'read by range. Queries read the copy; the originals are untouched.',
      )
    }

    const inPlace = new Map(uncopied.map(file => [file.path, file]))
    const seekable = files.map(({ path, fields }) => {
      const target = targets.get(path)!
      const bytes = present.get(target)
      const file =
        bytes === undefined
          ? inPlace.get(path)!
          : { ...asInput({ path: target, bytes }, { fields }), origin: path }
      if (file.encoding && file.bytes > MAX_BGZF_FILE_BYTES) {
        throw new InputError('as BGZF it is over the limit of 64 GiB. Split it, or build with --pack.', {
          file: path,
        })
      }
      return file
    })
    return this.identify(seekable)
  }
}
