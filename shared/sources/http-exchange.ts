import { SourceError } from '../errors.ts'
import { type Bytes, concatBytes } from '../format/bytes.ts'
import { formatCount } from '../wording.ts'
import { PassingFault } from './http-reply.ts'

/** Heads and catalogs are far smaller; this stops a wrong address from filling memory. */
const MAX_WHOLE_FILE_BYTES = 64 * 1024 * 1024
/** A timer set for longer fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1

/** One request and its body. No wait outlasts a stall or a cancellation, even if the fetch ignores its signal. */
export class Exchange {
  private readonly where: string
  private readonly stallMs: number
  private readonly signal: AbortSignal | undefined
  private readonly request = new AbortController()
  private reply: Promise<Response> | undefined
  private reader: ReadableStreamDefaultReader<Bytes> | undefined
  private isComplete = false

  constructor(where: string, stallMs: number, signal: AbortSignal | undefined) {
    signal?.throwIfAborted()
    this.where = where
    this.stallMs = Math.min(Math.round(stallMs), MAX_TIMER_MS)
    this.signal = signal
  }

  send(
    fetch: (url: string, init: RequestInit) => Promise<Response>,
    url: string,
    init: RequestInit,
  ): Promise<Response> {
    this.reply = fetch(url, { ...init, signal: this.request.signal })
    return this.wait(this.reply)
  }

  /** `bodyBytes` is the exact size, if that is known. */
  async readBody(bodyBytes: number | undefined): Promise<Bytes> {
    if (bodyBytes === 0) return new Uint8Array(0)
    const reader = (this.reader = (await this.reply)?.body?.getReader())
    const parts: Bytes[] = []
    let readBytes = 0
    const short = (cause?: unknown): PassingFault => {
      const share = bodyBytes === undefined ? '' : ` of ${formatCount(bodyBytes)}`
      const problem = `the body was cut short after ${formatCount(readBytes)}${share} bytes`
      const remedy = 'Check the network and any proxy; if the file changed, rebuild.'
      return new PassingFault(`${this.where}: ${problem}. ${remedy}`, { cause })
    }
    for (;;) {
      const next =
        reader && (await this.wait(reader.read().catch((error: unknown) => Promise.reject(short(error)))))
      if (!next || next.done) break
      parts.push(next.value)
      readBytes += next.value.length
      if (readBytes > (bodyBytes ?? MAX_WHOLE_FILE_BYTES)) {
        throw new SourceError(
          `${this.where}: the host sent more bytes than were asked for. Check that it serves ranges.`,
        )
      }
    }
    this.isComplete = true
    if (readBytes < (bodyBytes ?? 0)) throw short()
    return parts.length === 1 ? parts[0]! : concatBytes(parts)
  }

  /** Drops what is left of the body, which may be huge, and which may not have begun yet. */
  close(): void {
    if (this.isComplete) return
    this.request.abort()
    this.reply?.then(({ body }) => (this.reader ?? body)?.cancel()).catch(() => {})
  }

  private async wait<Value>(step: Promise<Value>): Promise<Value> {
    const { signal, stallMs, where } = this
    let timer: ReturnType<typeof setTimeout> | undefined
    let cancel = (): void => {}
    try {
      return await new Promise<Value>((resolve, reject) => {
        step.then(resolve, reject)
        cancel = () => reject(signal!.reason)
        if (signal?.aborted) cancel()
        signal?.addEventListener('abort', cancel)
        timer = setTimeout(() => {
          reject(
            new PassingFault(`${where}: the host stalled for ${stallMs} ms. Try again, or raise timeoutMs.`),
          )
        }, stallMs)
      })
    } finally {
      clearTimeout(timer)
      signal?.removeEventListener('abort', cancel)
    }
  }
}
