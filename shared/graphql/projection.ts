import {
  type FieldNode,
  getDirectiveValues,
  getNullableType,
  type GraphQLField,
  GraphQLError,
  GraphQLIncludeDirective,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  GraphQLSkipDirective,
  isAbstractType,
  isEnumType,
  isListType,
  isNonNullType,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from 'graphql'
import { decodeString, readMembers } from '../records/json-lines/exact-parser.ts'
import type { Budget } from './budget.ts'
import { STORED_DIRECTIVE } from './sdl.ts'
import { commonScalar, type ScalarName, scalarOf } from './shape.ts'

// Answers are cut from the text of each record. GraphQL's own executor goes through doubles and coerces,
// and would turn 1e-400 into 0, round a long ID, and make "7" of 7.

/** Gives the selected part of one JSON value, as JSON. */
type Projection = (token: string) => string

interface Projecting {
  info: GraphQLResolveInfo
  budget: Budget
  /** The top-level fields of the data. */
  storedNames: readonly string[]
  warn: (message: string) => void
}

const CHECKED_SCALARS = new Set(['Int', 'BigInt', 'Float', 'String', 'Boolean'])
const NOT_FINITE = /NaN|Infinity/
const STRING_OR_NOT_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity/g

export function compileProjection(
  type: GraphQLOutputType,
  nodes: readonly FieldNode[],
  place: string,
  context: Projecting,
): Projection {
  const { budget, warn } = context
  const whole: Projection = token => {
    budget.write(token.length + 1)
    if (token[0] === '"' || !NOT_FINITE.test(token)) return token
    return token.replace(STRING_OR_NOT_FINITE, found => {
      if (found[0] === '"') return found
      warn(`${place} holds NaN or Infinity, which JSON lacks. They are given as strings.`)
      return `"${found}"`
    })
  }
  const warning = `${place} holds values that are not of the type ${String(type)}. They are given as they are in the data.`
  const misfit: Projection = token => (warn(warning), whole(token))
  const onNull = isNonNullType(type) ? misfit : whole
  const [fits, project] = compileValue(getNullableType(type), nodes, place, context)
  return token => (token === 'null' ? onNull : fits(token) ? (project ?? whole) : misfit)(token)
}

function compileValue(
  type: GraphQLOutputType,
  nodes: readonly FieldNode[],
  place: string,
  context: Projecting,
): [fits: (token: string) => boolean, project?: Projection] {
  if (isListType(type)) {
    const item = compileProjection(type.ofType, nodes, place, context)
    const project: Projection = token => {
      context.budget.write(2)
      return `[${readMembers(token)
        .map(({ start, end }) => item(token.slice(start, end)))
        .join(',')}]`
    }
    return [token => token[0] === '[', project]
  }
  if (isObjectType(type)) return [token => token[0] === '{', compileObject(type, nodes, context)]
  if (isAbstractType(type))
    throw new GraphQLError(`${place} is an interface or a union. Give it an object type in the schema.`)
  if (isEnumType(type)) return [token => token[0] === '"' && !!type.getValue(decodeString(token))]
  const name = String(type) as ScalarName
  return [CHECKED_SCALARS.has(name) ? token => commonScalar(name, scalarOf(token)) === name : () => true]
}

function compileObject(
  type: GraphQLObjectType,
  nodes: readonly FieldNode[],
  context: Projecting,
): Projection {
  const selected = new Map<string, FieldNode[]>()
  for (const { selectionSet } of nodes) collectFields(selectionSet!, context.info, selected)
  const inner = { ...context, storedNames: [] }
  const parts = Array.from(selected, ([key, own]) => {
    const label = `"${key}":`
    const field = type.getFields()[own[0]!.name.value]
    // Validation lets only __typename through without a field.
    if (!field) return { label: `${label}"${type.name}"`, stored: '', project: () => '' }
    const project = compileProjection(field.type, own, `${type.name}.${field.name}`, inner)
    return { label, stored: storedName(field, context), project }
  })
  const labelChars = parts.reduce((sum, { label }) => sum + label.length, 2)
  return token => {
    context.budget.write(labelChars)
    const members = new Map(readMembers(token).map(member => [member.name, member]))
    const texts = parts.map(({ label, stored, project }) => {
      const member = members.get(stored)
      return label + project(member ? token.slice(member.start, member.end) : 'null')
    })
    return `{${texts.join(',')}}`
  }
}

function storedName(
  { name, astNode }: GraphQLField<unknown, unknown>,
  { info, storedNames }: Projecting,
): string {
  const directive = info.schema.getDirective(STORED_DIRECTIVE)
  const declared = directive && astNode && getDirectiveValues(directive, astNode)?.as
  if (typeof declared === 'string') return declared
  if (storedNames.includes(name)) return name
  // A schema that Bio-Index wrote has pValue for p_value.
  const squash = (text: string): string => text.replace(/[^a-z\d]/gi, '').toLowerCase()
  return storedNames.find(stored => squash(stored) === squash(name)) ?? name
}

/** Groups fields by their key in the answer. Every fragment applies, since a valid one on an object type does. */
function collectFields(
  { selections }: SelectionSetNode,
  info: GraphQLResolveInfo,
  selected: Map<string, FieldNode[]>,
): void {
  for (const node of selections) {
    if (getDirectiveValues(GraphQLSkipDirective, node, info.variableValues)?.if === true) continue
    if (getDirectiveValues(GraphQLIncludeDirective, node, info.variableValues)?.if === false) continue
    if (node.kind === Kind.FIELD) {
      const key = (node.alias ?? node.name).value
      selected.set(key, [...(selected.get(key) ?? []), node])
    } else {
      const fragment = node.kind === Kind.FRAGMENT_SPREAD ? info.fragments[node.name.value]! : node
      collectFields(fragment.selectionSet, info, selected)
    }
  }
}
