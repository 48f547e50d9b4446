import { formatCount, plural } from '../../shared/wording.ts'

/** Browsers can query a root that has warnings, but not one that is broken. */
type Level = 'ok' | 'warning' | 'broken'

export interface Finding {
  level: Level
  text: string
  fix?: string | undefined
}

/** What the doctor found. One fault of a host shows on many files, and is told once. */
export class Report {
  private readonly findings = new Map<string, Finding & { paths: Set<string> }>()

  get isBroken(): boolean {
    return this.count('broken') > 0
  }

  add(finding: Finding, path?: string): void {
    const known = this.findings.get(finding.text) ?? { ...finding, paths: new Set<string>() }
    if (path !== undefined) known.paths.add(path)
    this.findings.set(finding.text, known)
  }

  toText(): string {
    const findings = [...this.findings.values()]
    const lines = findings.map(({ level, text, paths }) => {
      const [first] = paths
      const more = paths.size > 1 ? ` and ${formatCount(paths.size - 1)} more` : ''
      return `${level.padEnd(8)} ${text}${first === undefined ? '' : ` (${first}${more})`}`
    })
    const fixes = new Set(findings.flatMap(({ fix }) => fix ?? []))
    const verdict = `${plural(this.count('broken'), 'fault')}, ${plural(this.count('warning'), 'warning')}.`
    // The text quotes a host, whose control characters must not reach the terminal.
    return `${[lines.join('\n'), ...fixes, verdict].join('\n\n')}\n`.replace(/(?!\n)\p{Cc}/gu, '\ufffd')
  }

  private count(level: Level): number {
    return [...this.findings.values()].filter(finding => finding.level === level).length
  }
}
