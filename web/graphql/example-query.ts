import type { IndexInfo } from '../../shared/format/catalog.ts'
import { fieldsOfIndex, listIndexFields } from '../../shared/graphql/infer.ts'
import { validNames } from '../../shared/graphql/names.ts'
import type { Engine } from '../../shared/query/engine.ts'
import { quote } from '../../shared/wording.ts'

const EXAMPLE_FIELDS = 6

/** A query for a few fields of an index, with the arguments on show if GraphQL can take them. */
export async function exampleQuery(
  engine: Engine,
  info: IndexInfo,
  shownArgs: readonly string[],
  signal: AbortSignal,
): Promise<string> {
  const index = (await listIndexFields(engine, signal)).find(
    one => one.info.name === info.name && one.info.arity === info.arity,
  )
  if (!index) throw new Error(`The index ${quote(info.name)} is gone. Reload the page.`)
  // The whole genome and lists are for the form.
  const isUsable = shownArgs.length === info.arity && shownArgs.every(arg => !/^\*?$|[;\n]/.test(arg))
  const args = isUsable ? shownArgs : info.example
  const given = index.argumentNames.map(([name], i) => `${name}: ${JSON.stringify(args[i] ?? '')}`)
  const fields = await fieldsOfIndex(engine, info, signal)
  const shapes = [...fields.values()]
  const scalars = validNames([...fields.keys()]).filter((_, i) => typeof shapes[i] !== 'object')
  const selected = scalars.length > 0 ? scalars.slice(0, EXAMPLE_FIELDS) : ['__typename']
  return `{\n  ${index.name}(${given.join(', ')}) {\n    ${selected.join('\n    ')}\n  }\n}`
}
