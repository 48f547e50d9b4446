import { detectUtf16 } from '../../shared/records/utf16.ts'

interface EnvFile {
  values: Map<string, string>
  /** Numbers, from 1, of the lines that are no assignment, comment or blank. */
  badLines: number[]
}

const ASSIGNMENT =
  /[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*=(?:[ \t]*(?:"((?:\\[^]|[^"\\])*)"|'((?:\\[^]|[^'\\])*)')[ \t]*(?:#[^\n]*)?|(?![ \t]*["'])([^\n]*))(?:\n|$)/y
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' }

/** Reads `NAME=value` lines in the dialect of python-dotenv, which Bio-Index uses. */
export function parseEnvFile(bytes: Uint8Array, environment: NodeJS.ProcessEnv): EnvFile {
  const text = new TextDecoder(detectUtf16(bytes)).decode(bytes).replace(/\r\n?/g, '\n')
  const values = new Map<string, string>()
  const badLines: number[] = []
  const expand = (value: string): string =>
    value.replace(
      /\$\{(\w+)(?::-([^}]*))?\}/g,
      (_, name: string, fallback?: string) => (values.get(name) ?? environment[name]) || (fallback ?? ''),
    )
  for (let at = 0, line = 1; at < text.length;) {
    ASSIGNMENT.lastIndex = at
    const match = ASSIGNMENT.exec(text)
    const taken = match?.[0] ?? text.slice(at, text.indexOf('\n', at) + 1 || undefined)
    if (match) {
      const [, name, doubleQuoted, singleQuoted, bare] = match
      const unescaped = doubleQuoted?.replace(/\\([nrt"'\\])/g, (_, char: string) => ESCAPES[char] ?? char)
      const literal = singleQuoted?.replace(/\\(['\\])/g, '$1')
      values.set(name!, literal ?? expand(unescaped ?? bare!.replace(/\s#.*/, '').trim()))
    } else if (!/^\s*(#|$)/.test(taken)) badLines.push(line)
    at += taken.length
    line += taken.split('\n').length - 1
  }
  return { values, badLines }
}
