import { execute, getNullableType, GraphQLError, type GraphQLResolveInfo, isListType } from 'graphql'
import { mapLimited } from '../concurrency.ts'
import type { Engine } from '../query/engine.ts'
import { quote } from '../wording.ts'
import type { Budget } from './budget.ts'
import { compileSchema } from './compile.ts'
import { parseQuery, refuseErrors, validateQuery } from './document.ts'
import { inferSdl, listIndexFields } from './infer.ts'
import type { IndexField } from './names.ts'
import { compileProjection } from './projection.ts'
import { isErrorNamed } from './refusal.ts'
import type { GraphqlCall } from './request-body.ts'

const FIELDS_AT_ONCE = 8

interface Answer {
  dataJson: string
  /** Records, by the key of each index's field in the data. */
  count: Record<string, number>
  warnings: string[]
}

interface Lookup {
  index: IndexField
  args: string[]
  info: GraphQLResolveInfo
}

export async function runQuery(
  engine: Engine,
  call: GraphqlCall,
  givenSdl: string | undefined,
  budget: Budget,
): Promise<Answer> {
  const { document, needs } = parseQuery(call.query)
  const indexes = await listIndexFields(engine, budget.signal)
  const schema = compileSchema(givenSdl ?? (await inferSdl(engine, indexes, needs, budget.signal)))
  validateQuery(schema, document)

  // GraphQL settles variables, arguments and introspection. The records are filled in afterwards.
  const lookups: Lookup[] = []
  const { data, errors } = await execute({
    schema,
    document,
    variableValues: call.variables,
    operationName: call.operationName,
    fieldResolver(_root, given: Record<string, unknown>, _context, info) {
      lookups.push(planLookup(indexes, given, info))
      return []
    },
  })
  if (errors) throw refuseErrors(errors)

  const warnings = new Set<string>()
  const found = new Map(
    await mapLimited(lookups, FIELDS_AT_ONCE, async lookup => {
      const records = await readRecords(engine, lookup, budget, message => warnings.add(message))
      return [lookup.info.path.key, records] as const
    }),
  )
  const members = Object.entries(data!).map(([key, value]) => {
    const records = found.get(key)
    if (records) return `"${key}":[${records.join(',')}]`
    const json = JSON.stringify(value)
    budget.write(json.length)
    return `"${key}":${json}`
  })
  return {
    dataJson: `{${members.join(',')}}`,
    count: Object.fromEntries(Array.from(found, ([key, records]) => [key, records.length])),
    warnings: [...warnings].sort(),
  }
}

function planLookup(
  indexes: readonly IndexField[],
  given: Record<string, unknown>,
  info: GraphQLResolveInfo,
): Lookup {
  const again = 'Write the schema again with build-schema --save.'
  const index = indexes.find(({ name }) => name === info.fieldName)
  if (!index) throw new Error(`No index has the table name ${quote(info.fieldName)}. ${again}`)
  const unknown = Object.keys(given).find(name => !index.argumentNames.flat().includes(name))
  if (unknown) throw new Error(`The index ${quote(index.info.name)} has no key ${quote(unknown)}. ${again}`)
  const args = index.argumentNames.map(names => {
    const values = names.flatMap(name => given[name] ?? [])
    if (values.length !== 1)
      throw new Error(`${index.name} needs exactly one value for ${names.join(' or ')}.`)
    return typeof values[0] === 'string' ? values[0] : JSON.stringify(values[0])
  })
  return { index, args, info }
}

async function readRecords(
  engine: Engine,
  { index, args, info }: Lookup,
  budget: Budget,
  warn: (message: string) => void,
): Promise<string[]> {
  const { signal } = budget
  const { name, arity } = index.info
  try {
    const type = getNullableType(info.returnType)
    if (!isListType(type)) throw new GraphQLError(`The schema must give ${index.name} a list type.`)
    const storedNames = (await engine.directory.index(name, arity, signal)).head.fields
    const context = { info, budget, storedNames, warn }
    const project = compileProjection(type.ofType, info.fieldNodes, index.name, context)
    let chargedBytes = 0
    const onProgress = ({ bytesTotal }: { bytesTotal: number }): void => {
      budget.read(bytesTotal - chargedBytes)
      chargedBytes = bytesTotal
    }
    const records: string[] = []
    for await (const { lines } of engine.query(name, args, { signal, onProgress })) {
      for (const line of lines) records.push(project(line.trim()))
      if (budget.isPauseDue) await budget.pause()
    }
    return records
  } catch (error) {
    if (!isErrorNamed(error, 'UsageError', 'GraphQLError')) throw error
    throw refuseErrors([new GraphQLError(error.message, { nodes: info.fieldNodes[0] })])
  }
}
