import { quote } from '../wording.ts'

/** The name that `wanted` is most likely a slip for, if any is close. */
export function nearestName(wanted: string, names: readonly string[]): string | undefined {
  const simplify = (name: string): string =>
    name
      .slice(0, 200)
      .toLowerCase()
      .replace(/[\s_#.-]/g, '')
  const target = simplify(wanted)
  let nearest: string | undefined
  let leastDistance = Math.max(1, Math.floor(target.length / 3)) + 1
  for (const name of names) {
    const candidate = simplify(name)
    const [short, long] = target.length < candidate.length ? [target, candidate] : [candidate, target]
    const isAbbreviation = short.length >= 3 && short !== long && long.startsWith(short)
    const distance = isAbbreviation ? 1.5 : editDistance(target, candidate)
    if (distance < leastDistance) [nearest, leastDistance] = [name, distance]
  }
  return nearest
}

/** A sentence to add to an error message, with its leading space, or nothing. */
export function suggestName(wanted: string, names: readonly string[]): string {
  const nearest = nearestName(wanted, names)
  return nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`
}

/** Edits needed to turn `a` into `b`, where swapping two neighbours is one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)]
  for (let i = 1; i <= a.length; i++) {
    const above = rows[i - 1]!
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
      const change = above[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1)
      row.push(Math.min(above[j]! + 1, row[j - 1]! + 1, change, isSwap ? rows[i - 2]![j - 2]! + 1 : Infinity))
    }
    rows.push(row)
  }
  return rows[a.length]![b.length]!
}
