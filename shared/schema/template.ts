import { type Locus, parsePosition } from './locus.ts'

const PLACEHOLDERS = new Map([
  ['chr', '(?<chr>.+?)'],
  ['pos', '(?<pos>\\d[\\d,]*)'],
  ['start', '(?<start>\\d[\\d,]*)'],
  ['stop', '(?<stop>\\d[\\d,]*)'],
])

/**
 * Turns `$chr:$pos*` into a pattern, or gives undefined if it lacks a whole locus.
 * As in Bio-Index, the pattern ignores case and any text may follow it.
 */
export function compileTemplate(template: string): RegExp | undefined {
  const names: string[] = []
  const token = /\$\{?(chr|pos|start|stop)(?![a-z])\}?|\.?\*|[$()+.?[\\\]^{|}]/g
  const source = template.replace(token, (text: string, name: string | undefined) => {
    if (name === undefined) return text.endsWith('*') ? '.*?' : `\\${text}`
    names.push(name)
    return PLACEHOLDERS.get(name)!
  })
  const found = names.toSorted().join()
  return found === 'chr,pos' || found === 'chr,start,stop' ? new RegExp(`^${source}`, 'is') : undefined
}

/** The locus inside a value. It covers at least one base, so that a query for its start finds it. */
export function matchTemplate(pattern: RegExp, value: string): Locus | undefined {
  const groups = pattern.exec(value)?.groups
  if (!groups) return undefined
  const start = parsePosition((groups.pos ?? groups.start!).replaceAll(',', ''))
  const stop = groups.stop === undefined ? start : parsePosition(groups.stop.replaceAll(',', ''))
  if (start === undefined || stop === undefined) return undefined
  return { contig: groups.chr!, start, end: Math.max(stop, start + 1) }
}
