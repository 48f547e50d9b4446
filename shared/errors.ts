/** The base of every error that this package throws on purpose. */
export class BioIndexError extends Error {
  override name = 'BioIndexError'
}

/** The call is wrong: an unknown index or gene, too many arguments, a bad region, schema or option. */
export class UsageError extends BioIndexError {
  override name = 'UsageError'
}

/** A file could not be read or written: the host, the network, the disk or a permission is at fault. */
export class SourceError extends BioIndexError {
  override name = 'SourceError'

  /** The HTTP status, where there was one. A missing file is 404 on every kind of source. */
  readonly status: number | undefined

  constructor(message: string, options: ErrorOptions & { status?: number | undefined } = {}) {
    super(message, options)
    this.status = options.status
  }
}

/** The data is no longer what was indexed. Rebuild the index. */
export class StaleIndexError extends BioIndexError {
  override name = 'StaleIndexError'
}

/** An index file is damaged, or needs a newer release of this package. */
export class FormatError extends BioIndexError {
  override name = 'FormatError'
}

/** Lets the builder tell an index that it may replace from one that it must not touch. */
export class NewerFormatError extends FormatError {}

/** The data cannot be indexed as it is. */
export class InputError extends BioIndexError {
  override name = 'InputError'

  /** The file at fault, where one is. */
  readonly file: string | undefined

  /** Counted from 1. */
  readonly line: number | undefined

  constructor(problem: string, options: ErrorOptions & { file?: string; line?: number | undefined } = {}) {
    const { file, line } = options
    const place = line === undefined ? file : `${file}, line ${line}`
    super(place === undefined ? problem : `${place}: ${problem}`, options)
    this.file = file
    this.line = line
  }
}

export function isMissingFile(error: unknown): boolean {
  return error instanceof SourceError && error.status === 404
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Across origins a wrong range may be invisible, and then looks just like changed bytes. */
const OR_HOST = ' If that does not help, the host may send wrong ranges: run static-bioindex doctor.'

export function staleData(path: string, evidence: string): StaleIndexError {
  return new StaleIndexError(
    `${path} has changed since it was indexed (${evidence}). Rebuild the index with build-static-index.${OR_HOST}`,
  )
}

export function damagedIndex(path: string, cause?: unknown): FormatError {
  return new FormatError(
    `${path} is damaged. Copy the _index folder again, or rebuild it with build-static-index --rebuild.${OR_HOST}`,
    { cause },
  )
}
