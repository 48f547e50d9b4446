import { messageOf, SourceError, StaleIndexError, UsageError } from '../errors.ts'
import { jsonReply } from './reply.ts'

/** A request that gets a status of its own, and Bio-Index's `detail`. */
export class Refusal extends Error {
  readonly status: number
  readonly detail: string | object[]

  constructor(status: number, detail: string | object[]) {
    super(JSON.stringify(detail))
    this.status = status
    this.detail = detail
  }
}

export function tooLarge(): Refusal {
  return new Refusal(413, 'Request Entity Too Large')
}

export function errorReply(error: unknown): Response {
  if (error instanceof Refusal) return jsonReply({ detail: error.detail }, error.status)
  return jsonReply({ detail: messageOf(error) }, statusOf(error))
}

function statusOf(error: unknown): number {
  if (error instanceof UsageError) return 400
  if (error instanceof StaleIndexError) return 503
  return error instanceof SourceError ? 502 : 500
}
