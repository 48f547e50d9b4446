import { answerGraphql } from '../../shared/graphql/route.ts'
import type { Engine } from '../../shared/query/engine.ts'
import { readRecordMembers } from '../../shared/records/json-lines/exact-parser.ts'
import { plural } from '../../shared/wording.ts'
import type { ConsoleAnswer, ConsoleApi } from './console-api.ts'
import { exampleQuery } from './example-query.ts'
import { indentJson } from './indent-json.ts'

// The entry of graphql.js: the part of the console that is too heavy for the page.

const LIMIT_BYTES = 16_000_000
const MAX_SHOWN_CHARS = 200_000

async function ask(engine: Engine, route: 'schema' | 'query', init: RequestInit): Promise<string> {
  // This request is never sent.
  const request = new Request('about:blank', init)
  const response = await answerGraphql(engine, route, request, { responseLimitMax: LIMIT_BYTES })
  if (response.ok) return response.text()
  const { detail } = (await response.json()) as { detail: string | string[] }
  throw new Error([detail].flat().join('\n\n'))
}

async function run(engine: Engine, query: string, signal: AbortSignal): Promise<ConsoleAnswer> {
  const json = await ask(engine, 'query', { method: 'POST', body: query, signal })
  const members = new Map(
    readRecordMembers(json).map(({ name, start, end }) => [name, json.slice(start, end)]),
  )
  const counts = Object.values(JSON.parse(members.get('count')!) as Record<string, number>)
  const total = counts.reduce((sum, count) => sum + count, 0)
  const text = indentJson(members.get('data')!, MAX_SHOWN_CHARS)
  const cut = text.length > MAX_SHOWN_CHARS ? '; only the start of the answer is shown' : ''
  return {
    summary: (counts.length > 0 ? plural(total, 'record') : 'Done') + cut,
    text: text.slice(0, MAX_SHOWN_CHARS),
    warnings: JSON.parse(members.get('warnings') ?? '[]') as string[],
  }
}

globalThis.staticBioindexGraphql = {
  example: exampleQuery,
  run,
  schema: (engine, signal) => ask(engine, 'schema', { signal }),
} satisfies ConsoleApi
