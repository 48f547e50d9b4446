import { toBase64Url } from './base64-url.ts'

const NONCE_BYTES = 32
const HEADERS = { 'Content-Type': 'application/json', 'Cache-Control': 'no-store' }

export function jsonReply(body: object, status = 200): Response {
  return new Response(JSON.stringify(body), { status, headers: HEADERS })
}

export function makeNonce(): string {
  return toBase64Url(crypto.getRandomValues(new Uint8Array(NONCE_BYTES)))
}

/** Adds the nonce and, if given, `data` as the JSON text that it already is. */
export function envelopeReply(members: object, dataJson?: string): Response {
  const json = JSON.stringify({ ...members, nonce: makeNonce() })
  const body = dataJson === undefined ? json : `${json.slice(0, -1)},"data":${dataJson}}`
  return new Response(body, { headers: HEADERS })
}

export function lengthReply(bytes: number): Response {
  return new Response(null, { headers: { ...HEADERS, 'Content-Length': String(bytes) } })
}
