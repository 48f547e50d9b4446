import type { Feature } from './feature.ts'

/** Not a member of Feature, whose type is public. */
const LINES = Symbol('lines')
type Linked = Feature & { [LINES]?: readonly Feature[] }

/** An accessor makes an object slower, so the few lines of a usual CDS get plain lists. */
const MOST_LISTED_AT_ONCE = 64

/** A list of the others for each of n lines takes n² room, so long ones are made only when they are read. */
export function linkCoFeatures(lines: readonly Linked[]): void {
  if (lines.length === 1) return
  for (const line of lines) {
    line[LINES] = lines
    const list = (): Feature[] => lines.filter(other => other !== line)
    if (lines.length <= MOST_LISTED_AT_ONCE) line.coFeatures = list()
    else {
      let others: Feature[] | undefined
      Object.defineProperty(line, 'coFeatures', {
        get: () => (others ??= list()),
        set: (given: Feature[]) => {
          others = given
        },
      })
    }
  }
}

/** It and its co-features, in the order of the file. They all share the one list. */
export function linesOfId(feature: Linked): readonly Feature[] {
  return feature[LINES] ?? [feature]
}

/** Leaves out each feature that comes after one of its co-features. */
export function oneLineEach(features: Iterable<Feature>): Feature[] {
  const seen = new Set<readonly Feature[]>()
  return [...features].filter(one => !seen.has(linesOfId(one)) && seen.add(linesOfId(one)))
}
