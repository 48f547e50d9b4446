import type { GffItem } from '../../../shared/gff/read-items.ts'
import { quote } from '../../../shared/wording.ts'
import type { Findings } from '../findings.ts'
import { collect, eachItem, type Items, type SequenceRegion, spanOf, type Step } from '../steps.ts'

/** Each `##sequence-region` comes once and before its features. With `widen` it is made to hold them. */
export function checkRegions(findings: Findings, widen: boolean): Step {
  const regions = new Map<string, SequenceRegion>()
  const used = new Set<string>()
  const circular = new Set<string>()
  const check = eachItem(item => {
    if (item.kind === 'sequence-region') {
      const name = `the ##sequence-region of ${quote(item.seqid)}`
      if (regions.has(item.seqid)) findings.fault(`${name} is repeated. Remove one.`, item.line)
      else if (used.has(item.seqid)) findings.fault(`${name} follows its features. Move it up.`, item.line)
      // A copy, unless it is to be widened, since a later step may move the item.
      else regions.set(item.seqid, widen ? item : { ...item })
    }
    for (const feature of item.kind === 'model' ? item.features : []) {
      const { seqid, start, end } = feature
      used.add(seqid)
      if (feature.attributes.has('Is_circular')) circular.add(seqid)
      const region = regions.get(seqid)
      if (!region) continue
      if (widen) Object.assign(region, spanOf([region, feature]))
      else if (start < region.start || (end > region.end && !circular.has(seqid))) {
        findings.fault(
          `${start}-${end} is not within ${region.start}-${region.end}, the ##sequence-region of line ${region.line}. Run tidy with --fixregionboundaries.`,
          feature.line,
        )
      }
    }
  })
  return async function* (items) {
    // A region's last feature may be the file's last.
    yield* widen ? await collect(check(items)) : check(items)
  }
}

/** Gives each sequence that has no `##sequence-region` one that spans its features, which wait for it. */
export async function* addRegions(items: Items): AsyncGenerator<GffItem, void> {
  const declared = new Set<string>()
  const added = new Map<string, SequenceRegion>()
  const held: GffItem[] = []
  for await (const item of items) {
    if (item.kind === 'sequence-region') declared.add(item.seqid)
    for (const { seqid, start, end } of item.kind === 'model' ? item.features : []) {
      if (declared.has(seqid)) continue
      const region = added.get(seqid) ?? { kind: 'sequence-region', seqid, start, end, line: 0 }
      added.set(seqid, Object.assign(region, spanOf([region, { start, end }])))
    }
    if (added.size > 0) held.push(item)
    else yield item
  }
  yield* added.values()
  yield* held
}
