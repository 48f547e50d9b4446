import { Feature, parentsFirst } from './feature.ts'

/** Copies of some features that are valid on their own: parents come first, and no reference names a line left out. */
export function standAlone(features: readonly Feature[]): Feature[] {
  const ids = new Set(features.map(({ id }) => id))
  return parentsFirst(features).map(feature => {
    const attributes = new Map(feature.attributes)
    for (const key of ['Parent', 'Derives_from']) {
      const kept = attributes.get(key)?.filter(id => ids.has(id))
      if (kept?.length) attributes.set(key, kept)
      else attributes.delete(key)
    }
    return new Feature({ ...feature.toJSON(), attributes })
  })
}
