import type { IndexInfo } from '../format/catalog.ts'
import { parseSchema } from '../schema/schema.ts'

const RESERVED_TYPES = 'Query Mutation Subscription Int Float String Boolean ID BigInt JSON'.split(' ')
/** Ends the search for a free name where a table name itself ends in underscores. */
const MAX_GAP_CHARS = 8

/** An index as a field of Query. */
export interface IndexField {
  /** Names both the field and the type of its records. */
  name: string
  info: IndexInfo
  /** For each argument of the index, the GraphQL arguments of which one must be given. */
  argumentNames: string[][]
  /** Whether the last argument is a region, not a value that a template places. */
  hasRegion: boolean
}

export function nameIndexes(indexes: readonly IndexInfo[]): IndexField[] {
  const wanted = indexes.map(({ name, arity, table }) => {
    const isSecond = indexes.some(other => other.name === name && other.arity < arity)
    return table ?? `${capCase(name)}${isSecond ? arity : ''}`
  })
  // A table name was chosen on purpose, so it wins a clash.
  const order = [...indexes.keys()].sort((a, b) => Number(!indexes[a]!.table) - Number(!indexes[b]!.table))
  const names = validNames(
    order.map(i => wanted[i]!),
    RESERVED_TYPES,
  )
  return indexes.map((info, i) => {
    const { keys, locus } = parseSchema(info.schema)
    const groups = locus ? [...keys, [locus.kind === 'template' ? locus.field : 'locus']] : keys
    // The locus keeps its name beside a key that is called the same.
    const flat = validNames(groups.flat().reverse())
    const argumentNames = groups.map(group => group.map(() => flat.pop()!))
    return { name: names[order.indexOf(i)]!, info, argumentNames, hasRegion: locus?.kind === 'fields' }
  })
}

/** A distinct GraphQL name for each text. Those that are valid already have first pick. */
export function validNames(texts: readonly string[], reserved: readonly string[] = []): string[] {
  const taken = new Set(reserved)
  const take = (name: string): string => (taken.add(name), name)
  const kept = texts.map(text => (toName(text) === text && !taken.has(text) ? take(text) : undefined))
  return texts.map((text, i) => kept[i] ?? take(firstFree(toName(text), taken)))
}

/** Names one index's nested types. No name depends on what another index holds, so each can be inferred alone. */
export function nestedTypeNamer(
  own: string,
  fields: readonly IndexField[],
): (parent: string, field: string) => string {
  const taken = new Set([...RESERVED_TYPES, ...fields.map(({ name }) => name)])
  const longer = fields.filter(({ name }) => name.length > own.length)
  return (parent, field) => {
    const tail = parent.slice(own.length) + field[0]!.toUpperCase() + field.slice(1)
    for (let gap = ''; ; gap += '_') {
      const name = firstFree(own + gap + tail, taken)
      if (longer.some(other => name.startsWith(other.name)) && gap.length <= MAX_GAP_CHARS) continue
      taken.add(name)
      return name
    }
  }
}

function capCase(text: string): string {
  return text.replace(/(?:[^a-z\d]+|^)([a-z\d])/gi, (_, first: string) => first.toUpperCase())
}

function toName(text: string): string {
  const name = text.replace(/\W/gu, '_').replace(/^__+/, '_')
  return /^[a-z_]/i.test(name) ? name : `_${name}`
}

function firstFree(name: string, taken: ReadonlySet<string>): string {
  let free = name
  // Names that start with two underscores are GraphQL's own.
  for (let n = 2; taken.has(free); n++) free = `${name === '_' ? '' : name}_${n}`
  return free
}
