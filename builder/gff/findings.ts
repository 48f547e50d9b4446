import { InputError } from '../../shared/errors.ts'
import { plural } from '../../shared/wording.ts'

export interface FindingOptions {
  /** Mends what can be mended, with a warning, in place of reporting a fault. */
  repair?: boolean | undefined
  onFault: (error: InputError) => void
  onWarning: (message: string) => void
}

/** What the steps find wrong with one input. A fault does not stop them, so that one run tells of all. */
export class Findings {
  readonly file: string
  faults = 0
  private readonly options: FindingOptions

  constructor(file: string, options: FindingOptions) {
    this.file = file
    this.options = options
  }

  add(error: InputError): void {
    this.faults++
    this.options.onFault(error)
  }

  fault(problem: string, line: number | undefined): void {
    this.add(new InputError(problem, { file: this.file, line }))
  }

  warn(problem: string, line: number | undefined): void {
    this.options.onWarning(new InputError(problem, { file: this.file, line }).message)
  }

  /** The caller mends it either way, so that one fault does not bring others in its train. */
  mendable(problem: string, remedy: string, line: number | undefined): void {
    if (this.options.repair) this.warn(`${problem}. Repair will ${remedy}.`, line)
    else this.fault(`${problem}. Add --repair to ${remedy}.`, line)
  }

  /** Gives nothing after the first fault, but reads on, and then fails. */
  async *untilFault<T>(items: AsyncIterable<T>): AsyncGenerator<T, void> {
    for await (const item of items) if (this.faults === 0) yield item
    if (this.faults > 0)
      throw new InputError(`found ${plural(this.faults, 'fault')}, so the output is not complete.`, {
        file: this.file,
      })
  }
}
