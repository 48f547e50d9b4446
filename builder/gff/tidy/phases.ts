import type { Feature } from '../../../shared/gff/feature.ts'
import { linesOfId } from '../../../shared/gff/shared-id.ts'
import type { Findings } from '../findings.ts'
import { compareSpans, eachModel, type Step } from '../steps.ts'

/** The first piece of a CDS may have any phase; the phase of each later one follows from those before. */
export function checkPhases(findings: Findings): Step {
  return eachModel(model => {
    const settled = new Set<Feature>()
    for (const pieces of model.flatMap(codingSequences)) {
      let phase = pieces[0]!.phase ?? 0
      for (const piece of pieces) {
        if (piece.phase !== phase) {
          const problem = `the CDS has phase ${piece.phase ?? '.'}, where ${phase} is due`
          if (settled.has(piece))
            findings.fault(`${problem} under another parent. Give each parent its own CDS.`, piece.line)
          else findings.mendable(problem, 'correct it', piece.line)
          piece.phase = phase
        }
        settled.add(piece)
        phase = (((phase - (piece.end - piece.start + 1)) % 3) + 3) % 3
      }
    }
  })
}

/** The pieces of each, in order of translation. A shared ID or a Derives_from sets one apart from the rest. */
function codingSequences(parent: Feature): Feature[][] {
  const groups = new Map<string | undefined, Feature[]>()
  for (const child of parent.children) {
    if (child.type !== 'CDS') continue
    const key = linesOfId(child).length > 1 ? child.id : child.attributes.get('Derives_from')?.join()
    if (!groups.get(key)?.push(child)) groups.set(key, [child])
  }
  // Positions do not tell the order of pieces that are spliced from both strands.
  return [...groups.values()]
    .filter(pieces => pieces.every(piece => piece.strand === pieces[0]!.strand))
    .map(pieces => pieces.toSorted(compareSpans))
    .map(pieces => (pieces[0]!.strand === '-' ? pieces.toReversed() : pieces))
}
