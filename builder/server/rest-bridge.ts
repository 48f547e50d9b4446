import type { IncomingMessage, ServerResponse } from 'node:http'
import { type Bytes, concatBytes } from '../../shared/format/bytes.ts'
import type { RestHandler } from '../../shared/rest/options.ts'
import { errorReply, tooLarge } from '../../shared/rest/refusal.ts'

const MAX_BODY_BYTES = 1024 * 1024

/** Passes one of Node's requests through the handler. A client that leaves cancels its reads. */
export async function sendAnswer(
  handler: RestHandler,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const controller = new AbortController()
  response.once('close', () => {
    if (!response.writableEnded) controller.abort()
  })
  const { method = 'GET' } = request
  const body = method === 'POST' ? await readBody(request) : null
  const headers = { 'Content-Type': request.headers['content-type'] ?? 'text/plain' }
  // The handler reads only the path and the query, so the Host header need not be trusted.
  const url = `http://localhost/${request.url!.replace(/^\//, '')}`
  // A Request refuses some methods, such as TRACE; none but these three has a route.
  const known = ['GET', 'HEAD', 'POST'].includes(method) ? method : 'PUT'
  const answer =
    body === undefined
      ? errorReply(tooLarge())
      : await handler(new Request(url, { method: known, headers, body, signal: controller.signal }))
  const bytes = new Uint8Array(await answer.arrayBuffer())
  answer.headers.forEach((value, name) => response.setHeader(name, value))
  if (method !== 'HEAD') response.setHeader('Content-Length', bytes.length)
  response.writeHead(answer.status).end(bytes)
}

/** Undefined if it is too long. The rest is read and dropped, so that the client gets to see the refusal. */
async function readBody(request: IncomingMessage): Promise<Bytes | undefined> {
  const chunks: Buffer[] = []
  let bytes = 0
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if ((bytes += chunk.length) <= MAX_BODY_BYTES) chunks.push(chunk)
  }
  return bytes <= MAX_BODY_BYTES ? concatBytes(chunks) : undefined
}
