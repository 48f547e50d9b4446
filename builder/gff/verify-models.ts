import { isDeepStrictEqual } from 'node:util'
import { damagedIndex } from '../../shared/errors.ts'
import type { DataFile, Stored } from '../../shared/format/head.ts'
import { buildFolder } from '../../shared/format/paths.ts'
import type { IndexReader } from '../../shared/query/index-reader.ts'
import type { Store } from '../stores/store.ts'
import { fingerprint } from '../tasks/work-folder.ts'
import { LineSurvey } from './line-survey.ts'
import { makeModelTables } from './model-tables.ts'

/** Makes the index of models again from the data, with a fingerprint in place of each page, and compares. */
export async function verifyModels(
  store: Store,
  index: IndexReader,
  files: readonly DataFile[],
): Promise<void> {
  const { models, build } = index.head
  if (!models) return
  const survey = new LineSurvey()
  for (const [number, file] of files.entries())
    await survey.addFile(store, { ...file, version: (await store.stat(file.path))?.version ?? '' }, number)
  const standIn = <Value>(value: Value): Stored<Value> => ({
    value: fingerprint(JSON.stringify(value)) as Value,
  })
  const expected = await makeModelTables(survey, value => Promise.resolve(standIn(value)))

  const load = async (table: Stored<{ page: Stored<unknown> }[]>): Promise<object[]> => {
    const entries: object[] = []
    for (const entry of await index.stored(table, undefined))
      entries.push({ ...entry, page: standIn(await index.stored(entry.page, undefined)) })
    return entries
  }
  const found = {
    names: await load(models.names),
    groups: await load(models.groups),
    spans: await load(models.spans),
    sequences: await index.stored(models.sequences, undefined),
  }
  if (!isDeepStrictEqual(found, expected))
    throw damagedIndex(
      `${buildFolder(build)} (its gene models do not match the data, which may have changed)`,
    )
}
