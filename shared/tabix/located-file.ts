import { StaleIndexError, UsageError } from '../errors.ts'
import { type HttpOptions, HttpSource } from '../sources/http.ts'
import { blobSource } from '../sources/picked-files.ts'
import type { Source } from '../sources/source.ts'
import { quote } from '../wording.ts'

/** One file of a source. */
export interface LocatedFile {
  source: Source
  path: string
  /** For messages; it holds no secret. */
  name: string
}

/** Locates what can be read everywhere: an http(s) URL, or a file that the user picked. */
export function locateOnWeb(file: string | URL | Blob, options: HttpOptions): LocatedFile {
  if (file instanceof Blob) {
    const name = 'name' in file ? String(file.name) : 'the given blob'
    return { source: blobSource(new Map([[name, file]]), ''), path: name, name }
  }
  const base = 'location' in globalThis ? location.href : undefined
  const url = file && URL.canParse(file, base) ? new URL(file, base) : undefined
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    const shown = quote(String(file).replace(/\?.*/s, ''), 200)
    throw new UsageError(`${shown} is not an http(s) URL. Give one, or a file that was picked from the disk.`)
  }
  return {
    source: new HttpSource(`${url.origin}/${url.search}`, options),
    path: decodePath(url.pathname.slice(1)),
    name: url.origin + url.pathname,
  }
}

export function withSuffix({ source, path, name }: LocatedFile, suffix: string): LocatedFile {
  return { source, path: path + suffix, name: name + suffix }
}

export function misfit(file: LocatedFile, evidence: string): StaleIndexError {
  return new StaleIndexError(
    `${file.name} does not fit its index (${evidence}). ` +
      'Check that the file is whole and that the index is its own, or index it again with tabix -f.',
  )
}

/** A bare % means itself. */
function decodePath(path: string): string {
  try {
    return decodeURIComponent(path)
  } catch {
    return path
  }
}
