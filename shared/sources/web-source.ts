import { UsageError } from '../errors.ts'
import { type HttpOptions, HttpSource } from './http.ts'
import { type PickedFiles, pickedFilesSource } from './picked-files.ts'
import type { Source } from './source.ts'

/** The sources that work everywhere. */
export function webSource(root: string | URL | PickedFiles, options: HttpOptions): Source {
  if (typeof root === 'string' || root instanceof URL) return new HttpSource(root, options)
  if (typeof root === 'object' && root !== null) return pickedFilesSource(root)
  throw new UsageError('open() needs a root: a URL, a folder in Node, or files that the user picked.')
}
