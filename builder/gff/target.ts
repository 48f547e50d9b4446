export interface Target {
  id: string
  start: number
  end: number
  strand: string | undefined
}

/** One value of a Target attribute. Its name may hold blanks, since %20 is decoded by now. */
export function parseTarget(value: string): Target | undefined {
  const [, id, start, end, strand] = /^(.+?) +(\d+) +(\d+)(?: +([-+.?]))?$/.exec(value) ?? []
  return id === undefined ? undefined : { id, start: Number(start), end: Number(end), strand }
}
