/** Gives a function that says how often it has been given a text, this time included. */
export function countOccurrences(): (text: string) => number {
  const counts = new Map<string, number>()
  return text => {
    const count = (counts.get(text) ?? 0) + 1
    counts.set(text, count)
    return count
  }
}
