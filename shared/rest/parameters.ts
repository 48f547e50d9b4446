import { checkLimit } from '../query/answers.ts'
import { Refusal } from './refusal.ts'

// A malformed parameter gives 422 with FastAPI's list of problems, as Bio-Index does.

export type Format = 'row' | 'column'

/** Of a repeated parameter the last counts, as in Bio-Index. */
export function optionalText(parameters: URLSearchParams, name: string): string | undefined {
  return parameters.getAll(name).at(-1)
}

export function requiredText(parameters: URLSearchParams, name: string): string {
  const text = optionalText(parameters, name)
  if (text !== undefined) return text
  throw new Refusal(422, [{ loc: ['query', name], msg: 'field required', type: 'value_error.missing' }])
}

export function toInteger(text: string, place: 'query' | 'path', name: string): number {
  if (/^\s*[+-]?\d+\s*$/.test(text)) return Math.min(Number(text), Number.MAX_SAFE_INTEGER)
  throw new Refusal(422, [
    { loc: [place, name], msg: 'value is not a valid integer', type: 'type_error.integer' },
  ])
}

export function splitAtCommas(text: string | undefined): string[] {
  return text ? text.split(',') : []
}

export function readLimit(parameters: URLSearchParams): number | null {
  const text = optionalText(parameters, 'limit')
  return text === undefined ? null : checkLimit(toInteger(text, 'query', 'limit'))
}

export function readFormat(parameters: URLSearchParams): Format {
  const text = optionalText(parameters, 'fmt') ?? 'row'
  if (['r', 'row'].includes(text)) return 'row'
  if (['c', 'col', 'column'].includes(text)) return 'column'
  throw new Refusal(400, 'Invalid output format')
}
