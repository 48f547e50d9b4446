import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  Lexer,
  OperationTypeNode,
  OverlappingFieldsCanBeMergedRule,
  parse,
  type SelectionSetNode,
  Source,
  specifiedRules,
  TokenKind,
  validate,
} from 'graphql'
import { formatCount } from '../wording.ts'
import { Refusal } from './refusal.ts'

const MAX_TOKENS = 10_000
const MAX_BRACKET_DEPTH = 64
const MAX_FIELD_DEPTH = 20
const MAX_FIELDS = 2000
const MAX_ROOT_FIELDS = 100
/** Each is answered for every type and field of the schema. The usual introspection query has about 250. */
const MAX_INTROSPECTION_FIELDS = 400
const MAX_REPORTED_ERRORS = 20

const LINEAR_RULES = specifiedRules.filter(rule => rule !== OverlappingFieldsCanBeMergedRule)

/** What a query needs of the schema. */
export interface SchemaNeeds {
  /** The fields of Query that it asks for. */
  rootNames: ReadonlySet<string>
  /** It asks about the schema, and so would like all of it. */
  isIntrospection: boolean
}

export function refuseErrors(errors: readonly GraphQLError[]): Refusal {
  return new Refusal(400, errors.slice(0, MAX_REPORTED_ERRORS).map(String))
}

/** Parses a query, and refuses one that would be costly to validate or to run. */
export function parseQuery(text: string): { document: DocumentNode; needs: SchemaNeeds } {
  try {
    checkBrackets(text)
    const document = parse(text, { maxTokens: MAX_TOKENS })
    return { document, needs: measure(document) }
  } catch (error) {
    throw error instanceof GraphQLError ? refuseErrors([error]) : error
  }
}

export function validateQuery(schema: GraphQLSchema, document: DocumentNode): void {
  // The last rule compares every pair of fields, so it sees only what the others let through.
  for (const rules of [LINEAR_RULES, [OverlappingFieldsCanBeMergedRule]]) {
    const errors = validate(schema, document, rules, { maxErrors: MAX_REPORTED_ERRORS })
    if (errors.length > 0) throw refuseErrors(errors)
  }
}

function check(count: number, most: number, what: string): void {
  if (count > most) throw new GraphQLError(`The query is past the limit of ${formatCount(most)} ${what}.`)
}

/** The parser recurses, and has no limit of its own. */
function checkBrackets(text: string): void {
  const lexer = new Lexer(new Source(text))
  for (let depth = 0, kind; (kind = lexer.advance().kind) !== TokenKind.EOF;) {
    if (kind === TokenKind.BRACE_L || kind === TokenKind.BRACKET_L) depth++
    if (kind === TokenKind.BRACE_R || kind === TokenKind.BRACKET_R) depth--
    check(depth, MAX_BRACKET_DEPTH, 'nested brackets')
  }
}

/** Walks the query with its fragments written out, and stops at the first limit. */
function measure({ definitions }: DocumentNode): SchemaNeeds {
  const fragments = new Map(
    definitions.flatMap(node => (node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node]] : [])),
  )
  const rootNames = new Set<string>()
  const openFragments = new Set<string>()
  const counts = { all: 0, root: 0, introspection: 0 }

  function walk({ selections }: SelectionSetNode, depth: number, isIntrospection: boolean): void {
    check(depth, MAX_FIELD_DEPTH, 'levels of fields')
    for (const node of selections) {
      check(++counts.all, MAX_FIELDS, 'fields, counting each alias and each use of a fragment')
      if (node.kind === Kind.INLINE_FRAGMENT) walk(node.selectionSet, depth, isIntrospection)
      else if (node.kind === Kind.FRAGMENT_SPREAD) {
        const fragment = fragments.get(node.name.value)
        // Validation reports a fragment that is unknown or holds itself.
        if (!fragment || openFragments.has(node.name.value)) continue
        openFragments.add(node.name.value)
        walk(fragment.selectionSet, depth, isIntrospection)
        openFragments.delete(node.name.value)
      } else {
        const isInside = isIntrospection || ['__schema', '__type'].includes(node.name.value)
        if (isInside) check(++counts.introspection, MAX_INTROSPECTION_FIELDS, 'fields about the schema')
        if (depth === 1) {
          check(++counts.root, MAX_ROOT_FIELDS, 'fields at the top level')
          rootNames.add(node.name.value)
        }
        if (node.selectionSet) walk(node.selectionSet, depth + 1, isInside)
      }
    }
  }

  for (const node of definitions) {
    if (node.kind !== Kind.OPERATION_DEFINITION) continue
    if (node.operation !== OperationTypeNode.QUERY)
      throw new GraphQLError(`The data is read-only: send a query, not a ${node.operation}.`, { nodes: node })
    walk(node.selectionSet, 1, false)
  }
  return { rootNames, isIntrospection: counts.introspection > 0 }
}
