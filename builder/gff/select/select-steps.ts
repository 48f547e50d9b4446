import type { Model } from '../../../shared/gff/link.ts'
import type { GffItem } from '../../../shared/gff/read-items.ts'
import { chain, collect, type Step, topLevelOf } from '../steps.ts'
import { type Criteria, meetsCriteria, soleTarget, spansOverlap } from './criteria.ts'
import { loadRules, type RuleLogic } from './rules.ts'

export interface SelectOptions extends Criteria {
  targetbest?: boolean
  ruleFiles?: string[]
  ruleLogic?: RuleLogic
}

type OnDrop = (item: GffItem) => void

/** Keeps or drops whole models. `onDrop` is given each model and sequence that is dropped. */
export async function selectSteps(options: SelectOptions, onDrop: OnDrop): Promise<Step> {
  const meets = meetsCriteria(options)
  const survives = await loadRules(options.ruleFiles ?? [], options.ruleLogic ?? 'AND')
  const { seqid } = options
  return chain(
    narrowRegions(options),
    keepItems(item => item.kind !== 'sequence' || seqid === undefined || item.name === seqid, onDrop),
    keepItems(item => item.kind !== 'model' || (meets(item.features) && survives(item.features)), onDrop),
    options.targetbest && keepBestOfEachTarget(onDrop),
  )
}

function keepItems(keeps: (item: GffItem) => boolean, onDrop: OnDrop): Step {
  return async function* (items) {
    for await (const item of items) {
      if (keeps(item)) yield item
      else onDrop(item)
    }
  }
}

function narrowRegions({ seqid, contain }: Criteria): Step {
  return async function* (items) {
    for await (const item of items) {
      if (item.kind !== 'sequence-region') yield item
      else if (seqid !== undefined && item.seqid !== seqid) continue
      else if (!contain) yield item
      else if (spansOverlap(item, contain))
        yield { ...item, start: Math.max(item.start, contain.start), end: Math.min(item.end, contain.end) }
    }
  }
}

/** One for each target on each sequence; the first wins a tie. */
function keepBestOfEachTarget(onDrop: OnDrop): Step {
  return async function* (items) {
    const all = await collect(items)
    const best = new Map<string, { item: GffItem; score: number }>()
    const rivals = new Set<GffItem>()
    for (const item of all) {
      const hit = item.kind === 'model' && hitOf(item.features)
      if (!hit) continue
      rivals.add(item)
      const leader = best.get(hit.key)
      if (!leader || hit.score > leader.score) best.set(hit.key, { item, score: hit.score })
    }
    for (const { item } of best.values()) rivals.delete(item)
    yield* keepItems(item => !rivals.has(item), onDrop)(all)
  }
}

function hitOf(model: Model): { key: string; score: number } | undefined {
  const [top, ...others] = topLevelOf(model)
  const target = top && others.length === 0 && soleTarget(top)
  return target ? { key: `${top.seqid}\t${target.id}`, score: top.score ?? -Infinity } : undefined
}
