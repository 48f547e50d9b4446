import { messageOf } from '../errors.ts'
import { type Bytes, concatBytes } from '../format/bytes.ts'
import { formatBytes } from '../wording.ts'
import { Refusal } from './refusal.ts'

const MAX_BODY_BYTES = 100_000

export interface GraphqlCall {
  query: string
  variables?: Record<string, unknown> | undefined
  operationName?: string | undefined
}

export async function readBody(request: Request, signal: AbortSignal): Promise<string> {
  // Firefox gives a request no stream.
  if (!request.body) return decode(new Uint8Array(await request.arrayBuffer()))
  const reader = request.body.getReader()
  const cancel = (): void => void reader.cancel().catch(() => {})
  signal.addEventListener('abort', cancel)
  const chunks: Bytes[] = []
  for (let bytes = 0, next; !(next = await reader.read()).done;) {
    if ((bytes += next.value.length) > MAX_BODY_BYTES) throw tooLong()
    chunks.push(next.value)
  }
  signal.throwIfAborted()
  return decode(concatBytes(chunks))
}

function tooLong(): Refusal {
  return new Refusal(413, `The request is larger than the limit of ${formatBytes(MAX_BODY_BYTES)}. Split it.`)
}

function decode(bytes: Bytes): string {
  if (bytes.length > MAX_BODY_BYTES) throw tooLong()
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    throw new Refusal(400, ['The request is not UTF-8 text.'])
  }
}

/** No query starts this way, so the content type, which scripts often get wrong, is not needed. */
export function isJsonBody(body: string): boolean {
  return /^\s*\{\s*"/.test(body)
}

export function parseCall(body: string): GraphqlCall {
  if (!isJsonBody(body)) return { query: body }
  const { query, variables, operationName } = parseJson(body)
  if (typeof query !== 'string') throw new Refusal(400, ['A JSON body needs "query", as a string.'])
  if (typeof (variables ?? {}) !== 'object' || Array.isArray(variables))
    throw new Refusal(400, ['"variables" must be an object.'])
  if (typeof (operationName ?? '') !== 'string') throw new Refusal(400, ['"operationName" must be a string.'])
  return {
    query,
    variables: (variables ?? undefined) as GraphqlCall['variables'],
    operationName: (operationName || undefined) as string | undefined,
  }
}

function parseJson(body: string): Record<string, unknown> {
  try {
    return JSON.parse(body, (name, value: unknown) => {
      // It has been rounded already, and would find another key's records.
      if (Number.isInteger(value) && !Number.isSafeInteger(value))
        throw new Error(`"${name}" is too large for a number. Send it as a string.`)
      return value
    }) as Record<string, unknown>
  } catch (error) {
    throw new Refusal(400, [`The JSON body cannot be read: ${messageOf(error)}`])
  }
}
