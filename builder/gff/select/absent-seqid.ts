import { normalizeContig } from '../../../shared/schema/locus.ts'
import { listNames, quote } from '../../../shared/wording.ts'
import type { Findings } from '../findings.ts'
import { eachItem, type Step } from '../steps.ts'

/** Names match exactly, as in gt, so another spelling would give an empty answer in silence. */
export function warnOfAbsentSeqid(seqid: string, findings: Findings): Step {
  return async function* (items) {
    const seen = new Set<string>()
    yield* eachItem(item => {
      if (item.kind === 'model') for (const feature of item.features) seen.add(feature.seqid)
      else if (item.kind === 'sequence-region') seen.add(item.seqid)
      else if (item.kind === 'sequence') seen.add(item.name)
    })(items)
    if (seen.has(seqid)) return
    const alike = [...seen].find(name => normalizeContig(name) === normalizeContig(seqid))
    const hint =
      alike === undefined ? `It has ${listNames([...seen]) || 'none'}.` : `Did you mean ${quote(alike)}?`
    findings.warn(`it has no sequence ${quote(seqid)}, so nothing is selected. ${hint}`, undefined)
  }
}
