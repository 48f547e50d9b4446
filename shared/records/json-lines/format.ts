import { type FieldReader, type FieldTexts, textPosition } from '../../schema/placement.ts'
import { extremeLevel, needsExactLevel } from '../numbers.ts'
import type { DataRecord, RecordFormat } from '../record-format.ts'
import { decodeString, type Member, readMembers, readRecordMembers } from './exact-parser.ts'

export const jsonLines: RecordFormat = {
  parse(line) {
    try {
      const record: unknown = JSON.parse(line)
      if (typeof record === 'object' && record !== null && !Array.isArray(record)) return record as DataRecord
    } catch {
      // The exact parser knows NaN, and words a better error.
    }
    return decodeObject(line, readRecordMembers(line))
  },

  fieldReader: (line, record) => new JsonFieldReader(line, record),

  cells(line) {
    const cell = ({ start, end }: Member): string => scalarText(line.slice(start, end)) ?? ''
    return new Map(
      readRecordMembers(line).map(member => [
        member.name,
        '{['.includes(line[member.start]!) ? line.slice(member.start, member.end) : cell(member),
      ]),
    )
  },

  withFields(line, fields) {
    let added = ''
    const record = this.parse(line)
    for (const [name, value] of Object.entries(fields)) {
      if (!Object.hasOwn(record, name)) added += `,${JSON.stringify(name)}:${JSON.stringify(value)}`
    }
    const close = line.lastIndexOf('}')
    return line.slice(0, close) + added.slice(Object.keys(record).length > 0 ? 0 : 1) + line.slice(close)
  },
}

class JsonFieldReader implements FieldReader {
  private readonly line: string
  private readonly record: DataRecord

  constructor(line: string, record: DataRecord) {
    this.line = line
    this.record = record
  }

  texts(field: string): FieldTexts {
    const value = this.record[field]
    if (typeof value === 'string') return value
    if (value === undefined || value === null) return undefined
    // Only the line knows how a number was written.
    const digits = typeof value === 'number' && soleNumber(this.line, field)
    if (digits) return digits
    const member = readRecordMembers(this.line).findLast(({ name }) => name === field)
    return member && tokenTexts(this.line.slice(member.start, member.end))
  }

  nestedTexts(field: string): FieldTexts {
    if (Object.hasOwn(this.record, field) || !field.includes('.')) return this.texts(field)
    let token: string | undefined = this.line.trim()
    for (const part of field.split('.')) {
      const member: Member | undefined =
        token?.[0] === '{' ? readMembers(token).findLast(({ name }) => name === part) : undefined
      token = member && token!.slice(member.start, member.end)
    }
    return token === undefined ? undefined : tokenTexts(token)
  }

  level(field: string, isGreatest = false): number {
    const value = this.record[field]
    if (typeof value === 'number' && !needsExactLevel(value)) return value
    return extremeLevel(this.nestedTexts(field), isGreatest)
  }

  position(field: string): number | undefined {
    const value = this.record[field]
    return Number.isSafeInteger(value) && (value as number) > 0
      ? (value as number)
      : textPosition(this.texts(field))
  }
}

const NUMBER_AFTER_NAME = /:([-+.\deE]+)[,}]/y

/** Saves a parse of the line. With no escape in it, a name that stands once is the field that is known to be there. */
function soleNumber(line: string, field: string): string | undefined {
  const name = `"${field}"`
  const at = line.indexOf(name)
  NUMBER_AFTER_NAME.lastIndex = at + name.length
  return line.includes(name, at + 1) || line.includes('\\') ? undefined : NUMBER_AFTER_NAME.exec(line)?.[1]
}

/** A JSON value as keys see it. */
export function tokenTexts(token: string): FieldTexts {
  if (token[0] !== '[') return scalarText(token)
  return readMembers(token).flatMap(({ start, end }) => scalarText(token.slice(start, end)) ?? [])
}

function scalarText(token: string): string | undefined {
  if (token[0] === '"') return decodeString(token)
  return token[0] === '{' || token[0] === '[' || token === 'null' ? undefined : token
}

function decodeObject(text: string, members: Member[]): DataRecord {
  // fromEntries defines its properties, so a field named __proto__ stays a field.
  return Object.fromEntries(
    members.map(({ name, start, end }) => [name, decodeValue(text.slice(start, end))]),
  )
}

function decodeValue(token: string): unknown {
  if (token[0] === '{') return decodeObject(token, readMembers(token))
  if (token[0] === '[')
    return readMembers(token).map(({ start, end }) => decodeValue(token.slice(start, end)))
  return /^(NaN|-?Infinity)$/.test(token) ? Number(token) : JSON.parse(token)
}
