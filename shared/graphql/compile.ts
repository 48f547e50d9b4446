import { assertValidSchema, buildSchema, type GraphQLSchema } from 'graphql'
import { messageOf } from '../errors.ts'
import { Refusal } from './refusal.ts'

const MAX_KEPT_SCHEMAS = 32
/** In order of last use. */
const compiled = new Map<string, GraphQLSchema>()

export function compileSchema(sdl: string): GraphQLSchema {
  const schema = compiled.get(sdl) ?? build(sdl)
  compiled.delete(sdl)
  compiled.set(sdl, schema)
  if (compiled.size > MAX_KEPT_SCHEMAS) compiled.delete(compiled.keys().next().value!)
  return schema
}

function build(sdl: string): GraphQLSchema {
  try {
    const schema = buildSchema(sdl)
    assertValidSchema(schema)
    return schema
  } catch (error) {
    throw new Refusal(
      503,
      `The GraphQL schema is not valid. Mend it, or write it again with build-schema --save. ${messageOf(error)}`,
    )
  }
}
