import type { Fetch } from '../../shared/sources/http.ts'
import { type BucketPlace, CACHE_FIX, corsFix, ENCODING_FIX, RANGE_FIX } from './fixes.ts'
import type { Finding, Report } from './report.ts'

/** Stands for "any site": no policy names it. */
const UNKNOWN_ORIGIN = 'https://any-site.invalid'
/** A head that is kept for longer may outlive the files that it names. */
const MAX_HEAD_AGE_SECONDS = 3600

/** Sends what a page at `origin` would, and reports the headers that a browser or a CDN would trip over. */
export function browserFetch(origin: string | undefined, place: BucketPlace, report: Report): Fetch {
  return async (url, init) => {
    const headers = new Headers(init.headers)
    const isRange = headers.has('range')
    headers.set('Origin', origin ?? UNKNOWN_ORIGIN)
    const response = await fetch(url, { ...init, headers })
    if (!response.ok) return response
    const findings = [
      new URL(response.url).origin === origin ? undefined : checkCors(response, origin, place),
      isRange ? checkRange(response, headers.get('range')!) : checkFreshness(response.headers),
      response.redirected ? REDIRECTED : undefined,
    ]
    for (const finding of findings) if (finding) report.add(finding, new URL(url).pathname)
    return response
  }
}

const REDIRECTED: Finding = {
  level: 'warning',
  text: 'The host redirects, which costs a round trip and needs CORS on the redirect too. Use the final address.',
}

function checkCors(
  { headers, status }: Response,
  origin: string | undefined,
  place: BucketPlace,
): Finding | undefined {
  const fix = corsFix(place, origin)
  const allowed = headers.get('access-control-allow-origin')
  if (allowed !== '*' && allowed !== (origin ?? UNKNOWN_ORIGIN)) {
    const who = origin ?? 'other sites'
    const hint = origin ? '' : ' If only one site needs it, name that with --origin.'
    const text = `CORS keeps out ${who}: Access-Control-Allow-Origin is ${allowed ?? 'missing'}.${hint}`
    return { level: 'broken', text, fix }
  }
  const exposed = /(^|,)\s*(content-range|\*)\s*(,|$)/i.test(
    headers.get('access-control-expose-headers') ?? '',
  )
  if (status !== 206 || exposed) return undefined
  const text = 'CORS hides Content-Range, so browsers cannot check ranges and file sizes against it.'
  return { level: 'warning', text, fix }
}

function checkRange({ headers, status }: Response, range: string): Finding | undefined {
  const encoding = headers.get('content-encoding') ?? 'identity'
  if (encoding !== 'identity')
    return { level: 'broken', text: `Ranges come with Content-Encoding: ${encoding}.`, fix: ENCODING_FIX }
  const isWholeFile = range === `bytes=0-${Number(headers.get('content-length')) - 1}`
  if (status === 206 || isWholeFile || headers.get('content-type')?.startsWith('text/html')) return undefined
  return { level: 'broken', text: 'Range requests get the whole file.', fix: RANGE_FIX }
}

/** The files that are read whole are the ones that change: the catalog and the heads. */
function checkFreshness(headers: Headers): Finding | undefined {
  const policy = headers.get('cache-control') ?? ''
  const age = /s-maxage=(\d+)/i.exec(policy) ?? /max-age=(\d+)/i.exec(policy)
  if (/no-cache|no-store|private/i.test(policy) || age?.[1] === '0') return undefined
  const text = age
    ? `Files that each build replaces may be cached for ${age[1]} s.`
    : 'Files that each build replaces have no lifetime in Cache-Control, so a CDN picks its own.'
  return { level: Number(age?.[1]) > MAX_HEAD_AGE_SECONDS ? 'broken' : 'warning', text, fix: CACHE_FIX }
}
