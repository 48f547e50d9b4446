import { mapLimited } from '../concurrency.ts'
import { READS_IN_FLIGHT } from '../query/connection.ts'
import type { IndexReader } from '../query/index-reader.ts'
import { foldKey } from '../schema/keys.ts'
import type { Feature } from './feature.ts'
import type { Model } from './link.ts'
import { hashName, INHERITED_NAMES, NAME_MARKS, nameEntry, NAMES, namesOf, OWN_NAMES } from './model-index.ts'
import { readGroups } from './read-groups.ts'

/** The lines with just this ID; failing that, the features that it names in any case. */
export function featuresNamed(features: readonly Feature[], name: string): Feature[] {
  const exact = features.filter(({ id }) => id === name)
  if (exact.length > 0) return exact
  const folded = foldKey(name)
  const has = (feature: Feature, keys: readonly string[]): boolean =>
    namesOf(feature, keys).some(one => foldKey(one) === folded)
  return features.filter(
    feature =>
      has(feature, OWN_NAMES) ||
      (has(feature, INHERITED_NAMES) && !feature.ancestors().some(above => has(above, NAMES))),
  )
}

/** The models in which any of these names a feature. */
export async function* findByName(
  index: IndexReader,
  names: readonly string[],
  signal: AbortSignal,
): AsyncGenerator<Model> {
  const tables = index.head.models!
  // The other two are wanted later, and asking now saves a round trip for each.
  const [buckets] = await Promise.all([
    index.stored(tables.names, signal),
    index.stored(tables.groups, signal),
    index.dataFile(0, signal),
  ])
  const groups: number[] = []
  await mapLimited(names.map(hashName), READS_IN_FLIGHT, async hash => {
    let entry = 0
    for (const step of await index.stored(buckets[hash % buckets.length]!.page, signal)) {
      entry += step
      const group = Math.floor(entry / NAME_MARKS)
      if (entry === nameEntry(group, hash)) groups.push(group)
    }
  })
  const folded = new Set(names.map(foldKey))
  const isNamed = (feature: Feature): boolean => namesOf(feature, NAMES).some(one => folded.has(foldKey(one)))
  yield* readGroups(index, groups, model => model.some(isNamed), signal)
}
