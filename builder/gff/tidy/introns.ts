import { Feature } from '../../../shared/gff/feature.ts'
import type { Findings } from '../findings.ts'
import { compareSpans, eachModel, type Step } from '../steps.ts'

/** Puts an intron in each gap between the exons of a parent, unless it has that intron already. */
export function addIntrons(findings: Findings): Step {
  return eachModel(model => {
    for (const parent of model.filter(feature => feature.children.length > 1)) {
      const exons = parent.children.filter(child => child.type === 'exon').toSorted(compareSpans)
      let reached = exons[0]
      for (const exon of exons.slice(1)) {
        const gap = { start: reached!.end + 1, end: exon.start - 1 }
        if (exon.strand !== reached!.strand)
          findings.fault('the exon before this one is on another strand, so no intron fits.', exon.line)
        else if (gap.end < gap.start)
          findings.warn('this exon touches or overlaps the one before, so no intron is added.', exon.line)
        else if (!parent.children.some(child => child.type === 'intron' && compareSpans(child, gap) === 0)) {
          const attributes = new Map([['Parent', [parent.id!]]])
          const columns = { seqid: exon.seqid, source: '.', type: 'intron', strand: exon.strand }
          const intron = new Feature({ ...columns, ...gap, score: null, phase: null, attributes })
          intron.parents = [parent, ...parent.coFeatures]
          for (const line of intron.parents) line.children.push(intron)
          model.push(intron)
        }
        if (exon.end > reached!.end) reached = exon
      }
    }
  })
}
