export type Strand = '+' | '-' | '.' | '?'

/** The nine columns of a line, decoded. `start` and `end` count from 1 and are both included, as in the file. */
export interface FeatureColumns {
  seqid: string
  source: string
  type: string
  start: number
  end: number
  score: number | null
  strand: Strand
  phase: number | null
  attributes: Map<string, string[]>
}

/** One line of an annotation. Its links are empty if it was read shallowly. */
export class Feature implements FeatureColumns {
  seqid: string
  source: string
  type: string
  start: number
  end: number
  score: number | null
  strand: Strand
  phase: number | null
  attributes: Map<string, string[]>
  /** In its file, from 1. Undefined if it came from an index, or GTF only implied it. */
  readonly line: number | undefined
  /** Every line of each parent. */
  parents: Feature[] = []
  children: Feature[] = []
  /** The other lines with its ID. */
  coFeatures: Feature[] = []
  /** What its `Derives_from` names, and what names it so. */
  derivesFrom: Feature[] = []
  derivatives: Feature[] = []

  constructor(columns: FeatureColumns, line?: number) {
    this.seqid = columns.seqid
    this.source = columns.source
    this.type = columns.type
    this.start = columns.start
    this.end = columns.end
    this.score = columns.score
    this.strand = columns.strand
    this.phase = columns.phase
    this.attributes = columns.attributes
    this.line = line
  }

  get id(): string | undefined {
    return this.attributes.get('ID')?.join()
  }

  get name(): string | undefined {
    return this.attributes.get('Name')?.join()
  }

  /**
   * Nearest first. If `Derives_from` names some of them, only their lineages count: one CDS of a
   * polycistronic transcript belongs to one of its genes.
   */
  ancestors(): Feature[] {
    const all = reach(this, 'parents')
    const origins = this.derivesFrom.filter(origin => all.includes(origin))
    if (origins.length === 0) return all
    const above = new Set(origins.flatMap(origin => [origin, ...reach(origin, 'parents')]))
    return all.filter(one => above.has(one) || reach(one, 'parents').some(up => origins.includes(up)))
  }

  /** The features of which this is an ancestor, nearest first. */
  descendants(): Feature[] {
    return reach(this, 'children').filter(
      one => one.derivesFrom.length === 0 || one.ancestors().includes(this),
    )
  }

  /** Its ancestors that have no parent, or else itself. */
  topLevel(): Feature[] {
    return this.parents.length === 0 ? [this] : this.ancestors().filter(one => one.parents.length === 0)
  }

  /** Itself and its descendants, each after its parents. */
  flatten(): Feature[] {
    return parentsFirst([this, ...this.descendants()])
  }

  /** The columns alone, since links would make a loop. */
  toJSON(): Omit<FeatureColumns, 'attributes'> & { attributes: Record<string, string[]> } {
    const { seqid, source, type, start, end, score, strand, phase } = this
    const attributes = Object.fromEntries(this.attributes)
    return { seqid, source, type, start, end, score, strand, phase, attributes }
  }
}

function reach(from: Feature, link: 'parents' | 'children'): Feature[] {
  const found = new Set(from[link])
  for (const feature of found) for (const next of feature[link]) found.add(next)
  return [...found]
}

/** By sequence and start, and then the longer first. */
export function compareFeatures(a: FeatureColumns, b: FeatureColumns): number {
  return a.seqid === b.seqid ? a.start - b.start || b.end - a.end : a.seqid < b.seqid ? -1 : 1
}

/** Keeps the given order, except that a feature waits for those of its parents that are among them. */
export function parentsFirst(features: readonly Feature[]): Feature[] {
  const waiting = new Set(features)
  const ordered: Feature[] = []
  // A stack of our own, since a chain of parents may be deeper than the engine's.
  for (const stack = features.toReversed(); stack.length > 0;) {
    const feature = stack.at(-1)!
    const parent = waiting.has(feature) && feature.parents.find(one => waiting.has(one))
    if (parent) stack.push(parent)
    else if (waiting.delete(stack.pop()!)) ordered.push(feature)
  }
  return ordered
}
