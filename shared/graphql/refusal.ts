import { BioIndexError } from '../errors.ts'

/** Ends a request with this status. As in Bio-Index, faults in the query come as a list. */
export class Refusal extends BioIndexError {
  override name = 'Refusal'
  readonly status: number
  readonly detail: string | string[]

  constructor(status: number, detail: string | string[]) {
    super([detail].flat().join('\n'))
    this.status = status
    this.detail = detail
  }
}

/** Goes by name, since the page's engine throws its own copy of each class. */
export function isErrorNamed(error: unknown, ...names: string[]): error is Error {
  return error instanceof Error && names.includes(error.name)
}
