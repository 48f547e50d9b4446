import { statSync } from 'node:fs'
import { BioIndexError, messageOf, UsageError } from '../../shared/errors.ts'

// Some gff commands take either a file or the name of an index.

export function isFileInput(input: string): boolean {
  return input === '-' || /^(file:|[a-z][a-z\d]+:\/\/)/i.test(input) || isOnDisk(input)
}

/** A folder does not count, since an index is often named after the folder of its files. */
export function isOnDisk(input: string): boolean {
  return statSync(input, { throwIfNoEntry: false })?.isDirectory() === false
}

/** For a failure to open the index, since its name may be a mistyped path. */
export function neitherFileNorIndex(name: string, cause: unknown): unknown {
  if (!(cause instanceof BioIndexError)) return cause
  return new UsageError(`${name} is not a file, and does not open as an index. ${messageOf(cause)}`, {
    cause,
  })
}
