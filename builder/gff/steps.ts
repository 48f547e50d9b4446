import type { Feature } from '../../shared/gff/feature.ts'
import type { Model } from '../../shared/gff/link.ts'
import type { GffItem } from '../../shared/gff/read-items.ts'

export type Items = AsyncIterable<GffItem> | Iterable<GffItem>
export type Step = (items: Items) => AsyncIterable<GffItem>
export type SequenceRegion = Extract<GffItem, { kind: 'sequence-region' }>

export interface Span {
  start: number
  end: number
}

/** A step that was not asked for is given as false or undefined. */
export function chain(...steps: (Step | false | undefined)[]): Step {
  return async function* (items) {
    yield* steps.reduce((stream, step) => (step ? step(stream) : stream), items)
  }
}

/** A step that looks at each item, and may change it in place. */
export function eachItem(visit: (item: GffItem) => void): Step {
  return async function* (items) {
    for await (const item of items) {
      visit(item)
      yield item
    }
  }
}

export function eachModel(visit: (model: Model) => void): Step {
  return eachItem(item => {
    if (item.kind === 'model') visit(item.features)
  })
}

export function eachFeature(visit: (feature: Feature) => void): Step {
  return eachModel(model => model.forEach(feature => visit(feature)))
}

export function topLevelOf(model: Model): Feature[] {
  return model.filter(feature => feature.parents.length === 0)
}

export function spanOf(spans: readonly Span[]): Span {
  return {
    start: spans.reduce((least, { start }) => Math.min(least, start), Infinity),
    end: spans.reduce((greatest, { end }) => Math.max(greatest, end), -Infinity),
  }
}

export function compareSpans(a: Span, b: Span): number {
  return a.start - b.start || a.end - b.end
}

export async function collect(items: Items): Promise<GffItem[]> {
  const all: GffItem[] = []
  for await (const item of items) all.push(item)
  return all
}
