import type { Head } from '../../shared/format/head.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import type { BuildContext } from '../build/build-context.ts'
import { nextPageFile } from '../build/next-page-file.ts'
import { LineSurvey } from './line-survey.ts'
import { makeModelTables } from './model-tables.ts'

/** Adds the index of whole models to a build over GFF3 or GTF that is not yet published. Returns warnings. */
export async function addModels(
  head: Head,
  files: readonly InputFile[],
  context: BuildContext,
): Promise<string[]> {
  if (head.definition.pack)
    return [
      '--pack mixes the lines of files, so the gff commands cannot use this index. Build without it for them.',
    ]
  if (files.some(({ table, bytes }) => table?.kind !== 'gff' && bytes > 0))
    return [
      'Some files are not GFF3 or GTF, so the gff commands cannot use this index. Give those their own.',
    ]
  const survey = new LineSurvey()
  const onAdvance = context.startStage('link', head.dataBytes)
  for (const [number, file] of files.entries()) {
    await survey.addFile(context.store, file, number, context.options.signal)
    onAdvance(file.bytes)
  }
  const pages = await nextPageFile(head.build, context)
  const { names, groups, spans, sequences } = await makeModelTables(survey, value => pages.store(value, 0))
  const { inlineBytes } = context.tuning
  head.models = {
    names: await pages.store(names, inlineBytes),
    groups: await pages.store(groups, inlineBytes),
    spans: await pages.store(spans, inlineBytes),
    sequences: await pages.store(sequences, inlineBytes),
  }
  await pages.save(head.build)
  head.indexBytes += pages.bytes
  return survey.warnings()
}
