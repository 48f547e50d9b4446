import type { Feature } from '../../../shared/gff/feature.ts'
import type { GffItem } from '../../../shared/gff/read-items.ts'
import { collect, compareSpans, eachItem, type Items, spanOf, type Step, topLevelOf } from '../steps.ts'

type SeqidOrder = (a: string, b: string) => number

const KIND_ORDER: GffItem['kind'][] = [
  'directive',
  'sequence-region',
  'comment',
  'model',
  'feature',
  'sequence',
]
const NATURAL = new Intl.Collator('en', { numeric: true })

export const byCharacters: SeqidOrder = (a, b) => (a === b ? 0 : a < b ? -1 : 1)
export const byNumbers: SeqidOrder = (a, b) => NATURAL.compare(a, b) || byCharacters(a, b)

/** Depth first, siblings by position, and each feature after the last of its parents. */
export const orderWithinModels: Step = eachItem(item => {
  if (item.kind !== 'model') return
  const lastFirst = (features: Feature[]): Feature[] => features.toSorted(compareSpans).toReversed()
  const ordered = new Set<Feature>()
  for (const stack = lastFirst(topLevelOf(item.features)); stack.length > 0;) {
    const feature = stack.pop()!
    if (ordered.has(feature) || !feature.parents.every(parent => ordered.has(parent))) continue
    ordered.add(feature)
    for (const child of lastFirst(feature.children)) stack.push(child)
  }
  item.features = [...ordered]
})

/** Whole models by sequence, start and end, after the header. Ties keep their order. */
export function sortItems(order: SeqidOrder): Step {
  return async function* (items) {
    const keyed = (await collect(items)).map(item => ({
      item,
      rank: KIND_ORDER.indexOf(item.kind),
      ...placeOf(item),
    }))
    keyed.sort((a, b) => a.rank - b.rank || order(a.seqid, b.seqid) || compareSpans(a, b))
    for (const { item } of keyed) yield item
  }
}

function placeOf(item: GffItem): { seqid: string; start: number; end: number } {
  if (item.kind === 'model') return { seqid: item.features[0]!.seqid, ...spanOf(topLevelOf(item.features)) }
  // With no end in the key, a parent stays ahead of a child that starts with it.
  if (item.kind === 'feature') return { seqid: item.feature.seqid, start: item.feature.start, end: 0 }
  return { seqid: item.kind === 'sequence-region' ? item.seqid : '', start: 0, end: 0 }
}

/** Lets the lines of different models mingle in a sort. */
export async function* splitModels(items: Items): AsyncGenerator<GffItem, void> {
  for await (const item of items) {
    if (item.kind !== 'model') yield item
    else for (const feature of item.features) yield { kind: 'feature', feature }
  }
}
