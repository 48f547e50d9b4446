import { BioIndexError, messageOf, SourceError, UsageError } from '../errors.ts'
import { type Bytes, concatBytes } from '../format/bytes.ts'
import { formatCount, quote } from '../wording.ts'
import { checkReply, PassingFault } from './http-reply.ts'
import type { ByteRange, Reply, Source } from './source.ts'

export type Fetch = (url: string, init: RequestInit) => Promise<Response>

export interface HttpOptions {
  /** Makes every request. Pass your own to add cookies or headers, or to sign each file's URL. */
  fetch?: Fetch | undefined
  /** How long one read may keep failing before it is an error; 30 s by default. A stall is a third of this. */
  timeoutMs?: number | undefined
}

const DEFAULT_TIMEOUT_MS = 30_000
const FIRST_BACKOFF_MS = 50
const MAX_TRIES = 8
/** Getting no reply at all is seldom cured by waiting: it is how a browser reports CORS and being offline. */
const MAX_UNANSWERED_TRIES = 5
/** Heads and catalogs are far smaller; this stops a wrong address from filling memory. */
const MAX_WHOLE_FILE_BYTES = 64 * 1024 * 1024

export class HttpSource implements Source {
  readonly location: string
  /** Such as a shared access signature; it goes with every request and into no message. */
  private readonly search: string
  private readonly fetch: Fetch
  private readonly timeoutMs: number

  constructor(root: string | URL, options: HttpOptions) {
    const url = parseRoot(root)
    this.location = url.origin + url.pathname.replace(/\/_index(\/(index\.html)?)?$/, '').replace(/\/*$/, '/')
    this.search = url.search
    // Calling the platform's fetch as a method of ours would be an illegal invocation.
    this.fetch = (address, init) => (options.fetch ?? fetch)(address, init)
    this.timeoutMs = options.timeoutMs ?? DEFAULT_TIMEOUT_MS
  }

  async read(path: string, range: ByteRange | undefined, signal: AbortSignal | undefined): Promise<Reply> {
    const url = this.location + path.split('/').map(encodeURIComponent).join('/')
    const deadline = Date.now() + this.timeoutMs
    for (let tries = 1; ; tries++) {
      try {
        return await this.tryRead(url, range, signal)
      } catch (error) {
        signal?.throwIfAborted()
        const isPassing = error instanceof PassingFault
        if (error instanceof BioIndexError && !isPassing) throw error
        const backoffMs = FIRST_BACKOFF_MS * 2 ** (tries - 1) * (0.5 + Math.random())
        const waitMs = Math.max(backoffMs, isPassing ? error.retryAfterMs : 0)
        if (tries >= (isPassing ? MAX_TRIES : MAX_UNANSWERED_TRIES) || Date.now() + waitMs > deadline) {
          throw isPassing ? error : await this.explainSilence(url, range, error)
        }
        await sleep(waitMs, signal)
      }
    }
  }

  private async tryRead(
    url: string,
    range: ByteRange | undefined,
    signal: AbortSignal | undefined,
  ): Promise<Reply> {
    signal?.throwIfAborted()
    const request = new AbortController()
    const cancel = (): void => request.abort()
    const stallMs = this.timeoutMs / 3
    let timer = setTimeout(cancel, stallMs)
    const onData = (): void => {
      clearTimeout(timer)
      timer = setTimeout(cancel, stallMs)
    }
    signal?.addEventListener('abort', cancel)
    try {
      const response = await this.fetch(url + this.search, {
        signal: request.signal,
        // Chromium makes cacheable ranges of one URL wait for each other. Whole files are heads, which change.
        cache: range ? 'no-store' : 'no-cache',
        headers: range ? { Range: `bytes=${range.offset}-${range.offset + range.length - 1}` } : {},
      })
      const { bodyBytes, fileBytes } = checkReply(response, range, url)
      if (bodyBytes === 0) cancel()
      const bytes = bodyBytes === 0 ? new Uint8Array(0) : await readBody(response, bodyBytes, url, onData)
      return { bytes, fileBytes }
    } catch (error) {
      const hasStalled = request.signal.aborted
      // This also drops a body that we do not want, which may be huge.
      cancel()
      if (!hasStalled) throw error
      throw new PassingFault(
        `${url}: the host stalled for ${Math.round(stallMs)} ms. Try again, or raise timeoutMs.`,
      )
    } finally {
      clearTimeout(timer)
      signal?.removeEventListener('abort', cancel)
    }
  }

  /** A browser says only "Failed to fetch". A request that needs no CORS shows whether the host is there. */
  private async explainSilence(
    url: string,
    range: ByteRange | undefined,
    cause: unknown,
  ): Promise<SourceError> {
    const probe = {
      mode: 'no-cors',
      cache: 'no-store',
      signal: AbortSignal.timeout(this.timeoutMs / 3),
    } as const
    const isHostUp =
      'location' in globalThis &&
      (await this.fetch(`${this.location}_index/catalog.json${this.search}`, probe).then(
        Boolean,
        () => false,
      ))
    const reason = messageOf(cause instanceof Error ? (cause.cause ?? cause) : cause)
    let problem = `no reply (${reason}). Check the address and the network.`
    if (isHostUp) {
      const cors = 'lacks the CORS header Access-Control-Allow-Origin'
      const causes = range ? `is marked Content-Encoding: gzip, or ${cors}` : cors
      problem = `the browser refused a reply that ${causes}. Run static-bioindex doctor for the fix.`
    }
    return new SourceError(`${url}: ${problem}`, { cause })
  }
}

function parseRoot(root: string | URL): URL {
  const base = 'location' in globalThis ? location.href : undefined
  const url = URL.canParse(root, base) ? new URL(root, base) : undefined
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new UsageError(`The root ${quote(String(root), 200)} is not an http(s) URL.`)
  }
  return url
}

async function readBody(
  response: Response,
  bodyBytes: number | undefined,
  url: string,
  onData: () => void,
): Promise<Bytes> {
  const reader = response.body?.getReader()
  const parts: Bytes[] = []
  let readBytes = 0
  const short = (cause?: unknown): PassingFault => {
    const share = bodyBytes === undefined ? '' : ` of ${formatCount(bodyBytes)}`
    const problem = `the body was cut short after ${formatCount(readBytes)}${share} bytes`
    return new PassingFault(
      `${url}: ${problem}. Check the network and any proxy; if the file changed, rebuild.`,
      { cause },
    )
  }
  for (;;) {
    const next = await reader?.read().catch((error: unknown) => Promise.reject(short(error)))
    if (!next || next.done) break
    onData()
    parts.push(next.value)
    readBytes += next.value.length
    if (readBytes > (bodyBytes ?? MAX_WHOLE_FILE_BYTES)) {
      throw new SourceError(
        `${url}: the host sent more bytes than were asked for. Check that it serves ranges.`,
      )
    }
  }
  if (readBytes < (bodyBytes ?? 0)) throw short()
  return parts.length === 1 ? parts[0]! : concatBytes(parts)
}

function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise(resolve => {
    const wake = (): void => {
      clearTimeout(timer)
      signal?.removeEventListener('abort', wake)
      resolve()
    }
    const timer = setTimeout(wake, ms)
    signal?.addEventListener('abort', wake)
  })
}
