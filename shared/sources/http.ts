import { BioIndexError, messageOf, SourceError, UsageError } from '../errors.ts'
import { quote } from '../wording.ts'
import { Exchange } from './http-exchange.ts'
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

export class HttpSource implements Source {
  readonly location: string
  /** Such as a shared access signature; it goes with every request and into no message. */
  private readonly search: string
  private readonly fetch: Fetch
  private readonly hasOwnFetch: boolean
  private readonly timeoutMs: number

  constructor(root: string | URL, options: HttpOptions) {
    const url = parseRoot(root)
    this.location = url.origin + url.pathname.replace(/\/_index(\/(index\.html)?)?$/, '').replace(/\/*$/, '/')
    this.search = url.search
    // Calling the platform's fetch as a method of ours would be an illegal invocation.
    this.fetch = async (address, init) => (options.fetch ?? fetch)(address, init)
    this.hasOwnFetch = options.fetch !== undefined
    this.timeoutMs = options.timeoutMs ?? DEFAULT_TIMEOUT_MS
    if (!(this.timeoutMs > 0)) throw new UsageError(`timeoutMs must be above 0, not ${this.timeoutMs}.`)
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
          throw isPassing ? error : await this.explainSilence(url, range, error, signal)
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
    const exchange = new Exchange(url, this.timeoutMs / 3, signal)
    try {
      const response = await exchange.send(this.fetch, url + this.search, {
        // Chromium makes cacheable ranges of one URL wait for each other. Whole files are heads, which change.
        cache: range ? 'no-store' : 'no-cache',
        headers: range ? { Range: `bytes=${range.offset}-${range.offset + range.length - 1}` } : {},
      })
      const { bodyBytes, fileBytes } = checkReply(response, range, url)
      return { bytes: await exchange.readBody(bodyBytes), fileBytes }
    } finally {
      exchange.close()
    }
  }

  /** A browser says only "Failed to fetch". Requests that ask less of the host show what it objects to. */
  private async explainSilence(
    url: string,
    range: ByteRange | undefined,
    cause: unknown,
    signal: AbortSignal | undefined,
  ): Promise<SourceError> {
    // The error may quote a URL, whose query may be a signature.
    const reason = messageOf(cause instanceof Error ? (cause.cause ?? cause) : cause).replace(
      /\?\S+=\S+/g,
      '',
    )
    const doctor = 'Run static-bioindex doctor for the fix.'
    let problem = `no reply (${reason}). Check the address and the network.`
    // The platform's fetch fails with nothing but a TypeError.
    if (this.hasOwnFetch && !(cause instanceof TypeError)) {
      problem = `the fetch given to open() failed (${reason}). Check that function and its credentials.`
    } else if ('location' in globalThis) {
      if (range && (await this.answers(url, 'cors', signal))) {
        problem = `the browser refused a byte range, as it does one marked Content-Encoding: gzip. ${doctor}`
      } else if (await this.answers(url, 'no-cors', signal)) {
        problem = `the reply lacks a CORS header, such as Access-Control-Allow-Origin for this page. ${doctor}`
      }
    }
    signal?.throwIfAborted()
    return new SourceError(`${url}: ${problem}`, { cause })
  }

  /** Waits for the headers only. */
  private async answers(url: string, mode: RequestMode, signal: AbortSignal | undefined): Promise<boolean> {
    const exchange = new Exchange(url, this.timeoutMs / 3, signal)
    return exchange
      .send(this.fetch, url + this.search, { mode, cache: 'no-store' })
      .then(Boolean, () => false)
      .finally(() => exchange.close())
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
