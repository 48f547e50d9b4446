import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { messageOf, SourceError } from '../../shared/errors.ts'
import { PAGE_PATH } from '../../shared/format/paths.ts'
import { Engine } from '../../shared/query/engine.ts'
import { engineHandler, isHandlerPath } from '../../shared/rest/handler.ts'
import type { RestHandler, RouteOptions } from '../../shared/rest/options.ts'
import type { Store } from '../stores/store.ts'
import { ZLIB_INFLATERS } from '../zlib-codecs.ts'
import { DEFAULT_HOST } from './address.ts'
import { sendAnswer } from './rest-bridge.ts'
import { sendFile, sendText } from './static-files.ts'

const COMMON_HEADERS = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Expose-Headers': 'Content-Range, ETag, Accept-Ranges',
  'X-Content-Type-Options': 'nosniff',
}

interface RunningServer {
  /** The root's address, ending in a slash. */
  url: string
  close(): Promise<void>
}

/** Serves a root as a static host should, with Bio-Index's routes beside it. Port 0 takes any free port. */
export async function startServer(
  store: Store,
  port: number,
  host = DEFAULT_HOST,
  options: RouteOptions = {},
): Promise<RunningServer> {
  const engine = new Engine(store, undefined, ZLIB_INFLATERS)
  const handler = oneEachTurn(engineHandler(async () => engine, options))
  const server = createServer((request, response) => {
    answer(store, handler, request, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy()
      else sendText(response, 500, messageOf(error))
    })
  })
  await new Promise<void>((resolve, reject) => {
    server.once('error', (cause: NodeJS.ErrnoException) => {
      const problem = cause.code === 'EADDRINUSE' ? 'it is in use' : cause.message
      reject(
        new SourceError(`Cannot listen on ${host} port ${port}: ${problem}. Choose another --port.`, {
          cause,
        }),
      )
    })
    server.listen(port, host, resolve)
  })
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
    close: () =>
      new Promise(resolve => {
        server.close(() => resolve())
        server.closeAllConnections()
      }),
  }
}

/**
 * Starts one request in each turn of the event loop. Node accepts only one connection a turn, so turns that
 * served every open connection would keep new clients waiting for seconds.
 */
function oneEachTurn(handler: RestHandler): RestHandler {
  let turn = Promise.resolve()
  return async request => {
    await (turn = turn.then(() => nextTurn()))
    return handler(request)
  }
}

async function answer(
  store: Store,
  handler: RestHandler,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  for (const [name, value] of Object.entries(COMMON_HEADERS)) response.setHeader(name, value)
  const path = request.url!.split('?')[0]!
  if (request.method === 'OPTIONS') {
    response.writeHead(204, {
      'Access-Control-Allow-Methods': isHandlerPath(path) ? 'GET, HEAD, POST' : 'GET, HEAD',
      'Access-Control-Allow-Headers': request.headers['access-control-request-headers'] ?? 'Range',
      'Access-Control-Max-Age': 86_400,
    })
    response.end()
  } else if (isHandlerPath(path)) {
    await sendAnswer(handler, request, response)
  } else if (request.method !== 'GET' && request.method !== 'HEAD') {
    response.setHeader('Allow', 'GET, HEAD, OPTIONS')
    sendText(response, 405, 'Method not allowed')
  } else if (path === '/' && !(await store.stat('index.html'))) {
    response.writeHead(302, { Location: `/${PAGE_PATH}` }).end()
  } else await sendFile(store, path, request, response)
}
