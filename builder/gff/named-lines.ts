import { UsageError } from '../../shared/errors.ts'
import type { Feature } from '../../shared/gff/feature.ts'
import { featuresNamed } from '../../shared/gff/find-by-name.ts'
import type { Model } from '../../shared/gff/link.ts'
import { linesOfId, oneLineEach } from '../../shared/gff/shared-id.ts'
import { listNames, quote } from '../../shared/wording.ts'

export interface Depth {
  children?: boolean
  descendants?: boolean
}

/** What `gff get` prints of each model. */
export function namedLines(models: readonly Model[], ids: readonly string[], depth: Depth): Feature[][] {
  const features = models.flat()
  const found = ids.map(id => featuresNamed(features, id))
  requireFound(ids, found)
  const below = (feature: Feature): Feature[] =>
    feature
      .descendants()
      .filter(one => depth.descendants || (depth.children && one.parents.includes(feature)))
  const chosen = new Set([...oneLineEach(found.flat()).flatMap(linesOfId), ...found.flat().flatMap(below)])
  return models.map(model => model.filter(feature => chosen.has(feature)))
}

export function requireFound(ids: readonly string[], found: readonly Feature[][]): void {
  const unknown = ids.filter((_, i) => found[i]!.length === 0).map(id => quote(id))
  if (unknown.length > 0) throw new UsageError(`No feature has the ID, name or alias ${listNames(unknown)}.`)
}
