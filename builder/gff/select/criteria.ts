import type { Feature, Strand } from '../../../shared/gff/feature.ts'
import type { Model } from '../../../shared/gff/link.ts'
import { type Span, spanOf, topLevelOf } from '../steps.ts'
import { parseTarget, type Target } from '../target.ts'

export interface Criteria {
  seqid?: string
  source?: string
  contain?: Span
  overlap?: Span
  strand?: Strand
  targetstrand?: Strand
  hascds?: boolean
  maxgenelength?: number
  maxgenenum?: number
  mingenescore?: number
  maxgenescore?: number
  minaveragessp?: number
}

type Test = (top: Feature[], model: Model) => boolean

const SPLICE_SITE = /^(five|three)_prime_cis_splice_site$/

/** Whether to keep a model. The order matters: as in gt, `maxgenenum` counts what passed the tests before it. */
export function meetsCriteria(criteria: Criteria): (model: Model) => boolean {
  const { seqid, source, contain, overlap, strand, targetstrand, hascds } = criteria
  const { maxgenelength, maxgenenum, mingenescore, maxgenescore, minaveragessp } = criteria
  let genes = 0
  const tests: (Test | false | undefined)[] = [
    seqid !== undefined && (top => top.some(one => one.seqid === seqid)),
    source !== undefined && (top => top.some(one => one.source === source)),
    maxgenelength !== undefined && ofGenes(({ start, end }) => end - start + 1 <= maxgenelength),
    mingenescore !== undefined && ofGenes(({ score }) => score !== null && score >= mingenescore),
    maxgenescore !== undefined && ofGenes(({ score }) => score !== null && score <= maxgenescore),
    maxgenenum !== undefined && ofGenes(() => ++genes <= maxgenenum),
    contain && (top => top.every(({ start, end }) => start >= contain.start && end <= contain.end)),
    overlap && (top => spansOverlap(spanOf(top), overlap)),
    strand && (top => top.some(one => one.strand === strand)),
    targetstrand && (top => top.some(one => (soleTarget(one)?.strand ?? targetstrand) === targetstrand)),
    hascds && ((_, model) => model.some(one => one.type === 'CDS')),
    minaveragessp !== undefined && ((_, model) => (meanSpliceSiteScore(model) ?? Infinity) >= minaveragessp),
  ]
  return model => {
    const top = topLevelOf(model)
    return tests.every(test => !test || test(top, model))
  }
}

export function spansOverlap(a: Span, b: Span): boolean {
  return a.start <= b.end && a.end >= b.start
}

export function soleTarget({ attributes }: Feature): Target | undefined {
  const values = attributes.get('Target')
  return values?.length === 1 ? parseTarget(values[0]!) : undefined
}

/** A model with no top-level gene passes. */
function ofGenes(test: (gene: Feature) => boolean): Test {
  return top => {
    const genes = top.filter(one => one.type === 'gene')
    return genes.length === 0 || genes.some(test)
  }
}

function meanSpliceSiteScore(model: Model): number | undefined {
  const scores = model.flatMap(({ type, score }) => (SPLICE_SITE.test(type) ? (score ?? []) : []))
  return scores.length === 0 ? undefined : scores.reduce((sum, score) => sum + score) / scores.length
}
