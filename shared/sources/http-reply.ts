import { SourceError } from '../errors.ts'
import type { ByteRange } from './source.ts'

/** A failure that another try may cure. */
export class PassingFault extends SourceError {
  retryAfterMs = 0
}

/**
 * Judges a reply by its status and headers, before any of its body is read.
 * Returns how many bytes the body must have and the file's size, where the headers say.
 */
export function checkReply(
  { status, headers }: Response,
  range: ByteRange | undefined,
  where: string,
): { bodyBytes: number | undefined; fileBytes: number | undefined } {
  const fail = (problem: string): never => {
    throw new SourceError(`${where}: ${problem}`, { status })
  }
  const [, first, last, total] =
    /^bytes (?:(\d+)-(\d+)|\*)\/(\d+|\*)$/.exec(headers.get('content-range') ?? '') ?? []
  const fileBytes = total === undefined || total === '*' ? undefined : Number(total)

  if (status === 416) return { bodyBytes: 0, fileBytes }
  if (status === 404 || status === 410)
    throw new SourceError(`${where} does not exist (${status}).`, { status: 404 })
  if (status === 401 || status === 403) {
    fail(
      `access is denied (${status}). Make the file public, or give open() a fetch that adds credentials. ` +
        'S3 also answers so for a missing file.',
    )
  }
  if (status === 408 || status === 429 || status >= 500) {
    const problem = status === 429 ? 'is limiting requests' : 'failed'
    const fault = new PassingFault(`${where}: the host ${problem} (${status}). Try again later.`, { status })
    const retryAfter = headers.get('retry-after') ?? ''
    fault.retryAfterMs = Number(retryAfter) * 1000 || Date.parse(retryAfter) - Date.now() || 0
    throw fault
  }
  if (status !== 200 && status !== 206) fail(`the host answered ${status}. Check the address.`)
  if (headers.get('content-type')?.toLowerCase().startsWith('text/html')) {
    fail(
      'the host sent an HTML page in place of the file, as a login or a single-page fallback does. ' +
        'Check the address, and that the file was uploaded.',
    )
  }
  if (!range) return { bodyBytes: undefined, fileBytes: undefined }

  const encoding = headers.get('content-encoding') ?? 'identity'
  if (encoding !== 'identity') {
    fail(
      `the host sent Content-Encoding: ${encoding}, under which byte ranges mean nothing. ` +
        'Turn compression off for this file, and store it without that header.',
    )
  }
  if (status === 200) {
    // A host may answer so when the range is the whole file.
    if (range.offset === 0 && headers.get('content-length') === String(range.length)) {
      return { bodyBytes: range.length, fileBytes: range.length }
    }
    fail(
      'the host ignored the Range header and began to send the whole file. ' +
        'Use a host that serves ranges, such as S3, nginx or static-bioindex serve.',
    )
  }
  const remedy = 'Check the proxy or CDN in front of it.'
  // Across origins Content-Range is often hidden. Checksums and the checks on records then catch a wrong range.
  if (first === undefined) {
    const bodyBytes = Number(headers.get('content-length') ?? range.length)
    if (bodyBytes <= range.length) return { bodyBytes, fileBytes: undefined }
    fail(`the host sent the wrong range: ${bodyBytes} bytes in place of ${range.length}. ${remedy}`)
  }
  const end = Math.min(range.offset + range.length, fileBytes ?? Infinity)
  if (Number(first) !== range.offset || Number(last) + 1 !== end) {
    fail(
      `the host sent the wrong range: bytes ${first}-${last} in place of ${range.offset}-${end - 1}. ${remedy}`,
    )
  }
  return { bodyBytes: end - range.offset, fileBytes }
}
