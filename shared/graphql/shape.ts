import { readMembers, readRecordMembers } from '../records/json-lines/exact-parser.ts'

/** Anything deeper is one JSON value, which keeps every field within reach of the depth limit. */
const MAX_SHAPE_DEPTH = 10
/** A nested object with more names than this is a map keyed by data, and is one JSON value. */
const MAX_NESTED_FIELDS = 200

export type ScalarName = 'Int' | 'BigInt' | 'Float' | 'String' | 'Boolean' | 'JSON'
export type Fields = Map<string, Shape>
/** What all the values seen in one place have in common. Undefined if they were all null. */
export type Shape = ScalarName | { item: Shape } | Fields | undefined

/** Each holds all the values of those before it. */
const NUMBERS: readonly Shape[] = ['Int', 'BigInt', 'Float']

/** The fields of these records, with `listed` among them whether or not a record has them. */
export function inferFields(lines: readonly string[], listed: readonly string[]): Fields {
  const fields: Fields = new Map(listed.map(name => [name, undefined]))
  for (const line of lines) {
    for (const { name, start, end } of readRecordMembers(line))
      fields.set(name, widen(fields.get(name), line.slice(start, end), 1))
  }
  return fields
}

/** The narrowest scalar for a value's text. Only the text can tell 1.0 from 1. */
export function scalarOf(token: string): ScalarName {
  const first = token[0]
  if (first === '"') return 'String'
  if (first === 't' || first === 'f') return 'Boolean'
  if (first === '{' || first === '[') return 'JSON'
  if (!/^-?\d+$/.test(token)) return 'Float'
  return (Number(token) | 0) === Number(token) ? 'Int' : 'BigInt'
}

export function commonScalar(a: ScalarName, b: ScalarName): ScalarName {
  if (a === b) return a
  const [rankA, rankB] = [NUMBERS.indexOf(a), NUMBERS.indexOf(b)]
  return rankA < 0 || rankB < 0 ? 'JSON' : rankA > rankB ? a : b
}

function widen(shape: Shape, token: string, depth: number): Shape {
  if (token === 'null' || shape === 'JSON') return shape
  if (token[0] !== '{' && token[0] !== '[')
    return typeof shape === 'object' ? 'JSON' : commonScalar(shape ?? scalarOf(token), scalarOf(token))
  if (depth > MAX_SHAPE_DEPTH || typeof shape === 'string') return 'JSON'
  if (token[0] === '[') {
    if (shape instanceof Map) return 'JSON'
    let item = shape?.item
    for (const { start, end } of readMembers(token)) item = widen(item, token.slice(start, end), depth + 1)
    return { item }
  }
  const fields = shape ?? new Map<string, Shape>()
  if (!(fields instanceof Map)) return 'JSON'
  for (const { name, start, end } of readMembers(token))
    fields.set(name, widen(fields.get(name), token.slice(start, end), depth + 1))
  return fields.size > MAX_NESTED_FIELDS ? 'JSON' : fields
}
