import { messageOf } from '../errors.ts'
import type { Engine } from '../query/engine.ts'
import type { Call } from './call.ts'
import { answerCount, answerIndexes, answerKeys } from './index-routes.ts'
import { describeApi } from './openapi.ts'
import { type RestHandler, type RouteOptions, toLimits } from './options.ts'
import { answerContinuation, answerMatch, answerQuery, answerQueryHead } from './paged-routes.ts'
import { errorReply, Refusal } from './refusal.ts'
import { jsonReply } from './reply.ts'
import { answerVarIdLookup } from './var-id-lookup.ts'

/** Any path may come before it, such as a Bio-Index portal's name or the folder of a site. */
const API_PATH = '/api/bio/'
const TOP_PATHS = ['/health', '/ready', '/openapi.json']

type Answer = (call: Call, ...pathValues: string[]) => Promise<Response>
type Route = Partial<Record<string, Answer>>

export function isApiPath(path: string): boolean {
  return path.includes(API_PATH)
}

export function isHandlerPath(path: string): boolean {
  return isApiPath(path) || TOP_PATHS.includes(path)
}

/** `openEngine` is called at the first request, and again only if it failed. */
export function engineHandler(openEngine: () => Promise<Engine>, options: RouteOptions): RestHandler {
  const limits = toLimits(options)
  let opening: Promise<Engine> | undefined

  async function answer(request: Request): Promise<Response> {
    const startedAtMs = performance.now()
    const { pathname, searchParams: parameters } = new URL(request.url)
    const [name = '', ...pathValues] = splitPath(pathname)
    const route =
      !name.includes('/') && routesFor(request, options).get(name + '/*'.repeat(pathValues.length))
    if (!route) throw new Refusal(404, 'Not Found')
    const methods = new Map(Object.entries({ ...(route.GET && { HEAD: route.GET }), ...route }))
    const respond = methods.get(request.method)
    if (!respond) {
      const refused = errorReply(new Refusal(405, 'Method Not Allowed'))
      refused.headers.set('Allow', [...methods.keys()].sort().join(', '))
      return refused
    }
    const engine = await (opening ??= openEngine().catch((error: unknown) => {
      opening = undefined
      throw error
    }))
    return respond({ engine, limits, parameters, signal: request.signal, startedAtMs }, ...pathValues)
  }

  return async request => {
    const response = await answer(request).catch(errorReply)
    request.signal.throwIfAborted()
    return request.method === 'HEAD' ? new Response(null, response) : response
  }
}

function routesFor(request: Request, { graphqlSchema, varIdIndex }: RouteOptions): Map<string, Route> {
  const graphql =
    (route: 'schema' | 'query'): Answer =>
    async ({ engine, limits }) => {
      const { answerGraphql } = await import('../graphql/route.ts')
      return answerGraphql(engine, route, request, { graphqlSchema, responseLimitMax: limits.answerBytes })
    }
  return new Map<string, Route>([
    ['indexes', { GET: answerIndexes }],
    ['query/*', { GET: answerQuery, HEAD: answerQueryHead }],
    ['cont', { GET: answerContinuation }],
    ['match/*', { GET: answerMatch }],
    ['count/*', { GET: answerCount }],
    ['keys/*/*', { GET: answerKeys }],
    ['varIdLookup/*', { GET: (call, rsid) => answerVarIdLookup(call, rsid, varIdIndex) }],
    ['schema', { GET: graphql('schema') }],
    ['query', { POST: graphql('query') }],
    ['health', { GET: async () => jsonReply({ status: 'ok' }) }],
    ['ready', { GET: answerReady }],
    ['openapi.json', { GET: async () => jsonReply(describeApi()) }],
  ])
}

async function answerReady({ engine, signal }: Call): Promise<Response> {
  await engine.directory.catalog(signal).catch((error: unknown) => {
    throw new Refusal(503, messageOf(error))
  })
  return jsonReply({ status: 'ok', portals: { default: 'ok' } })
}

/** The route's name and then its values; nothing for a path that is not ours. */
function splitPath(path: string): string[] {
  if (!isApiPath(path)) return TOP_PATHS.includes(path) ? [path.slice(1)] : []
  const parts = path.slice(path.indexOf(API_PATH) + API_PATH.length).replace(/\/$/, '')
  try {
    return parts.split('/').map(decodeURIComponent)
  } catch {
    throw new Refusal(400, 'The path has a malformed % escape.')
  }
}
