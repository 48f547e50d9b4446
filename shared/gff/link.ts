import { quote } from '../wording.ts'
import { Feature, parentsFirst } from './feature.ts'
import { impliedParents } from './gtf-links.ts'
import { linesOfId, linkCoFeatures } from './shared-id.ts'

/** Features joined by Parent, Derives_from or a shared ID, in the order of the file but each after its parents. */
export type Model = Feature[]

export type Report = (problem: string, line: number | undefined) => void

interface LinkReports {
  /** A reference to an ID that no line has. The feature is kept, without that link. */
  onDangling: Report
  /** If this returns, the link that closes the cycle is dropped. */
  onCycle: Report
}

/** Sets the features' links, and gives their models in order of first line. */
export function linkFeatures(given: readonly Feature[], { onDangling, onCycle }: LinkReports): Model[] {
  const byId = new Map<string, Feature[]>()
  for (const feature of given) {
    const { id } = feature
    if (id !== undefined && !byId.get(id)?.push(feature)) byId.set(id, [feature])
  }
  const { features, implied } = withImpliedParents(given, byId)
  for (const feature of features) {
    const named = (attribute: string): Feature[] =>
      [...new Set(feature.attributes.get(attribute))].flatMap(id => {
        const found = byId.get(id) ?? implied.get(onSequence(feature, id))
        if (!found) onDangling(`no feature has the ID ${quote(id)} that ${attribute} names.`, feature.line)
        return found ?? []
      })
    feature.parents = named('Parent')
    feature.derivesFrom = named('Derives_from')
  }
  for (const lines of byId.values()) linkCoFeatures(lines)
  breakCycles(features, onCycle)
  for (const feature of features) {
    for (const parent of feature.parents) parent.children.push(feature)
    for (const origin of feature.derivesFrom) origin.derivatives.push(feature)
  }
  return groupModels(features)
}

function onSequence({ seqid }: Feature, id: string): string {
  return `${seqid}\t${id}`
}

/**
 * GTF need not have lines for its genes and transcripts. Each that is missing spans what lies in it. It is made once
 * for each sequence, since UCSC gives one name to the copies on X and Y, and on alternate contigs.
 */
function withImpliedParents(
  given: readonly Feature[],
  byId: ReadonlyMap<string, Feature[]>,
): { features: Feature[]; implied: Map<string, Feature> } {
  const features: Feature[] = []
  const implied = new Map<string, Feature>()
  const imply = (child: Feature, type: string, id: string, attributes: [string, string[]][]): void => {
    if (byId.has(id)) return
    let parent = implied.get(onSequence(child, id))
    if (!parent) {
      const columns = { ...child.toJSON(), type, score: null, phase: null }
      parent = new Feature({ ...columns, attributes: new Map([['ID', [id]], ...attributes]) })
      implied.set(onSequence(child, id), parent)
      features.push(parent)
    }
    parent.start = Math.min(parent.start, child.start)
    parent.end = Math.max(parent.end, child.end)
  }
  for (const feature of given) {
    const { attributes } = feature
    const kept = (prefix: string): [string, string[]][] =>
      [...attributes].filter(([name]) => name.startsWith(prefix))
    const { gene, transcript } = impliedParents(attributes)
    const hasTranscriptLine = transcript !== undefined && byId.has(transcript)
    if (gene !== undefined && !hasTranscriptLine) imply(feature, 'gene', gene, kept('gene_'))
    if (transcript !== undefined) {
      const link: [string, string[]][] = gene === undefined ? [] : [['Parent', [gene]]]
      imply(feature, 'transcript', transcript, [...link, ...kept('gene_'), ...kept('transcript_')])
    }
    features.push(feature)
  }
  return { features, implied }
}

function breakCycles(features: readonly Feature[], onCycle: Report): void {
  const isOnPath = new Map<Feature, boolean>()
  for (const first of features) {
    for (const path = isOnPath.has(first) ? [] : [first]; path.length > 0;) {
      const feature = path.at(-1)!
      isOnPath.set(feature, true)
      const parent = feature.parents.find(one => isOnPath.get(one) !== false)
      if (!parent) isOnPath.set(path.pop()!, false)
      else if (!isOnPath.has(parent)) path.push(parent)
      else {
        onCycle(`${quote(parent.id!)} is its own ancestor. Remove one Parent of the cycle.`, feature.line)
        feature.parents = feature.parents.filter(one => one !== parent)
      }
    }
  }
}

function groupModels(features: readonly Feature[]): Model[] {
  const modelOf = new Map<Feature, Model>()
  const models: Model[] = []
  for (const first of features) {
    if (!modelOf.has(first)) {
      const model: Model = []
      const members = new Set([first])
      for (const member of members) {
        modelOf.set(member, model)
        const { parents, children, derivesFrom, derivatives } = member
        // Each line leads to the first with its ID, and only that one to all the others.
        const lines = linesOfId(member)
        const coFeatures = member === lines[0] ? lines : [lines[0]!]
        for (const linked of [parents, children, coFeatures, derivesFrom, derivatives])
          for (const other of linked) members.add(other)
      }
      models.push(model)
    }
    modelOf.get(first)!.push(first)
  }
  return models.map(parentsFirst)
}
