import { messageOf } from '../errors.ts'
import type { Engine } from '../query/engine.ts'
import { makeNonce } from '../rest/reply.ts'
import { Budget } from './budget.ts'
import { compileSchema } from './compile.ts'
import { inferSdl, listIndexFields } from './infer.ts'
import { isErrorNamed, Refusal } from './refusal.ts'
import { isJsonBody, parseCall, readBody } from './request-body.ts'
import { runQuery } from './run.ts'

interface GraphqlOptions {
  /** The schema, as SDL. Without it, one is inferred from the data. */
  graphqlSchema?: string | undefined
  /** The most bytes that a query may read, and the most that it may give. */
  responseLimitMax: number
}

const JSON_HEADERS = { 'content-type': 'application/json' }

/** Answers GET /api/bio/schema and POST /api/bio/query. It throws only if the request is cancelled. */
export async function answerGraphql(
  engine: Engine,
  route: 'schema' | 'query',
  request: Request,
  { graphqlSchema, responseLimitMax }: GraphqlOptions,
): Promise<Response> {
  const budget = new Budget(responseLimitMax, request.signal)
  let body = ''
  try {
    if (route === 'schema') return await answerSchema(engine, graphqlSchema, budget.signal)
    body = await readBody(request, budget.signal)
    const call = parseCall(body)
    const startMs = performance.now()
    const { dataJson, count, warnings } = await runQuery(engine, call, graphqlSchema, budget)
    const before = { profile: { query: (performance.now() - startMs) / 1000 }, q: call.query, count }
    const after = { ...(warnings.length > 0 && { warnings }), nonce: makeNonce() }
    const json = `${JSON.stringify(before).slice(0, -1)},"data":${dataJson},${JSON.stringify(after).slice(1)}`
    return new Response(json, { headers: JSON_HEADERS })
  } catch (error) {
    request.signal.throwIfAborted()
    const { status, detail } = toRefusal(budget.signal.aborted ? budget.signal.reason : error)
    // Clients that send JSON look for the standard member.
    const errors = isJsonBody(body) ? [detail].flat().map(message => ({ message })) : undefined
    return new Response(JSON.stringify({ detail, errors }), { status, headers: JSON_HEADERS })
  } finally {
    budget.close()
  }
}

async function answerSchema(
  engine: Engine,
  given: string | undefined,
  signal: AbortSignal,
): Promise<Response> {
  const needs = { rootNames: new Set<string>(), isIntrospection: true }
  const sdl = given ?? (await inferSdl(engine, await listIndexFields(engine, signal), needs, signal))
  compileSchema(sdl)
  return new Response(sdl, { headers: { 'content-type': 'text/plain; charset=utf-8' } })
}

function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error
  if (isErrorNamed(error, 'UsageError')) return new Refusal(400, [error.message])
  return new Refusal(isErrorNamed(error, 'SourceError') ? 502 : 500, messageOf(error))
}
