/** The first index in `[from, to)` at which `isPast` holds, or `to`. It must hold at every later index too. */
export function firstWhere(from: number, to: number, isPast: (index: number) => boolean): number {
  while (from < to) {
    const middle = (from + to) >>> 1
    if (isPast(middle)) to = middle
    else from = middle + 1
  }
  return from
}
