import { MAX_NESTING_DEPTH } from '../../limits.ts'
import { quote } from '../../wording.ts'
import { MalformedLine } from '../record-format.ts'

// The authority on what a line means: JSON, plus the bare NaN and Infinity that Python and Spark write.
// It gives places rather than values, because JSON.parse forgets how a number was written.

/** A field of an object, or an element of an array (with an empty name). */
export interface Member {
  name: string
  /** The value is `text.slice(start, end)`. */
  start: number
  end: number
}

const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?Infinity/y
// oxlint-disable-next-line no-control-regex
const STRING_TEXT = /[^"\\\0-\x1f]*/y
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y
const SPACE = /[ \t\r]*/y

const ONE_PER_LINE = 'Each line must hold one whole JSON object'

class Cursor {
  at = 0
  readonly text: string

  constructor(text: string) {
    this.text = text
  }

  skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at
    const found = pattern.test(this.text)
    if (found) this.at = pattern.lastIndex
    return found
  }

  /** The next character that is not a space. */
  peek(): string | undefined {
    if (this.text.charCodeAt(this.at) <= 32) this.skip(SPACE)
    return this.text[this.at]
  }

  expect(char: string, wanted = quote(char)): void {
    if (this.peek() !== char) this.fail(wanted)
    this.at++
  }

  fail(wanted: string): never {
    const rest = this.text.slice(this.at)
    if (rest.trim() === '') {
      throw new MalformedLine(
        `the line is cut off at column ${this.at + 1}, where ${wanted} should follow. ${ONE_PER_LINE}: ` +
          'write the file again if it is incomplete, or use jq -c if it is pretty-printed.',
      )
    }
    throw new MalformedLine(
      `malformed JSON: column ${this.at + 1} has ${quote(rest, 20)} where ${wanted} should be. ` +
        'Mend the line or write the file again.',
    )
  }

  string(): void {
    this.expect('"', 'a name in double quotes')
    do this.skip(STRING_TEXT)
    while (this.skip(ESCAPE))
    if (this.text[this.at] !== '"') this.fail('a closing quote or a valid escape')
    this.at++
  }

  /** Reads the object or array that starts here. */
  container(depth: number, members?: Member[]): void {
    if (depth > MAX_NESTING_DEPTH) {
      throw new MalformedLine(`the record nests deeper than the limit of ${MAX_NESTING_DEPTH}. Flatten it.`)
    }
    const close = this.text[this.at++] === '{' ? '}' : ']'
    for (let isFirst = true; this.peek() !== close; isFirst = false) {
      if (!isFirst) this.expect(',', `"," or "${close}"`)
      const name = close === '}' ? this.name() : ''
      const first = this.peek()
      const start = this.at
      if (first === '"') this.string()
      else if (first === '{' || first === '[') this.container(depth + 1)
      else if (!this.skip(SCALAR)) this.fail('a value')
      members?.push({ name: name && decodeString(name), start, end: this.at })
    }
    this.at++
  }

  private name(): string {
    this.peek()
    const start = this.at
    this.string()
    const token = this.text.slice(start, this.at)
    this.expect(':')
    return token
  }
}

export function decodeString(token: string): string {
  return token.includes('\\') ? (JSON.parse(token) as string) : token.slice(1, -1)
}

/** The fields of the record on a line. Throws MalformedLine if the line is anything else. */
export function readRecordMembers(line: string): Member[] {
  const cursor = new Cursor(line)
  if (cursor.peek() === '[') {
    throw new MalformedLine(
      `the line starts a JSON array. ${ONE_PER_LINE}: convert the file with jq -c '.[]'.`,
    )
  }
  if (cursor.peek() !== '{') {
    throw new MalformedLine(
      `the line is ${quote(line, 40)}, not a record. ${ONE_PER_LINE}: remove or mend it.`,
    )
  }
  const members: Member[] = []
  cursor.container(1, members)
  if (line[cursor.at] === '\r' && cursor.peek() === '{') {
    throw new MalformedLine("lines end in a bare carriage return. Convert the file with tr '\\r' '\\n'.")
  }
  if (cursor.peek() !== undefined) {
    const rest = quote(line.slice(cursor.at), 20)
    throw new MalformedLine(`${rest} follows the record at column ${cursor.at + 1}. ${ONE_PER_LINE}.`)
  }
  return members
}

/** The members of an object or array that is known to be well formed. */
export function readMembers(token: string): Member[] {
  const members: Member[] = []
  new Cursor(token).container(1, members)
  return members
}
