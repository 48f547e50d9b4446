import { InputError } from '../../shared/errors.ts'
import { BUILDS_FOLDER, INDEX_FOLDER, isUnderRoot } from '../../shared/format/paths.ts'

export const WORK_FOLDER = `${INDEX_FOLDER}/work`
export const COPIES_FOLDER = `${INDEX_FOLDER}/copies`

/** The last guard on the promise never to change a user's data. */
export function assertOwnPath(path: string): void {
  if (!path.startsWith(`${INDEX_FOLDER}/`) || !isUnderRoot(path))
    throw new Error(`Refusing to change ${path}.`)
}

/** Octet-stream and no-transform keep CDNs from compressing a file, which would break its byte ranges. */
export function httpHeadersFor(path: string): { contentType: string; cacheControl: string } {
  const isImmutable = path.startsWith(`${BUILDS_FOLDER}/`) || path.startsWith(`${COPIES_FOLDER}/`)
  const cacheControl = isImmutable ? 'public, max-age=31536000, immutable, no-transform' : 'no-cache'
  const extension = /\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? ''
  return { contentType: CONTENT_TYPES.get(extension) ?? 'application/octet-stream', cacheControl }
}

const CONTENT_TYPES = new Map([
  ['html', 'text/html; charset=utf-8'],
  ['js', 'text/javascript; charset=utf-8'],
  ['mjs', 'text/javascript; charset=utf-8'],
  ['css', 'text/css; charset=utf-8'],
  ['json', 'application/json'],
  ['svg', 'image/svg+xml'],
  ['png', 'image/png'],
])

export function changedWhileReading(path: string): InputError {
  return new InputError('the file changed while it was being read. Build again once it is complete.', {
    file: path,
  })
}
