import { compareFeatures, type Feature } from './feature.ts'
import { linesOfId, oneLineEach } from './shared-id.ts'

/** The lines that are joined to make one sequence, in the order in which they are read. */
interface Splicing {
  name: string
  parts: Feature[]
}

/**
 * One splicing for each parent, at or under `feature`, of parts of this type: so a gene gives one for each
 * transcript. With no type they are its exons or, if it has none, its own lines.
 */
export function splicingsOf(feature: Feature, type: string | undefined): Splicing[] {
  const lines = [feature, ...feature.coFeatures]
  const own = [{ name: nameOf(feature), parts: inReadingOrder(lines) }]
  if (feature.type === type) return own
  const below = new Set(feature.descendants())
  const found = [feature, ...oneLineEach(below)].flatMap(parent => {
    const parts = parent.children.filter(child => child.type === (type ?? 'exon') && below.has(child))
    if (areWholes(parts)) return oneLineEach(parts).flatMap(part => splicingsOf(part, type))
    const products = intoProducts(parts)
    return products.map(product => ({
      name: (products.length > 1 && product[0]!.id) || nameOf(parent),
      parts: inReadingOrder(product),
    }))
  })
  return found.length === 0 && type === undefined ? own : found
}

/** A gene's transcripts are alternatives, and to join them would make a sequence that does not exist. */
function areWholes(parts: readonly Feature[]): boolean {
  return parts.some(
    ({ type, children }) =>
      /(RNA|transcript)$/.test(type) || (children.length > 0 && !/^(exon|CDS)$/.test(type)),
  )
}

function nameOf({ id, name, seqid, start, end }: Feature): string {
  return id ?? name ?? `${seqid}:${start}-${end}`
}

/** A transcript may have several CDSs, each with an ID. Yet many files give each part of one CDS an ID of its own. */
function intoProducts(parts: readonly Feature[]): Feature[][] {
  const hasRival = (a: Feature): boolean =>
    parts.some(b => a.id !== b.id && a.seqid === b.seqid && a.start <= b.end && b.start <= a.end)
  const isById = parts.some(part => part.type === 'CDS' && (linesOfId(part).length > 1 || hasRival(part)))
  const products = new Map<string | undefined, Feature[]>()
  for (const part of parts) {
    const key = isById ? part.id : part.attributes.get('Derives_from')?.join()
    if (!products.get(key)?.push(part)) products.set(key, [part])
  }
  return [...products.values()]
}

/** Positions cannot order the parts of a trans-spliced feature, so those keep the order of the file. */
function inReadingOrder(parts: Feature[]): Feature[] {
  const { seqid, strand } = parts[0]!
  if (parts.some(part => part.seqid !== seqid || part.strand !== strand)) return parts
  const ascending = parts.toSorted(compareFeatures)
  return strand === '-' ? ascending.reverse() : ascending
}
