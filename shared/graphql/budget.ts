import { formatBytes } from '../wording.ts'
import { Refusal } from './refusal.ts'

const TIME_LIMIT_MS = 30_000
/** The answer is one string, and engines refuse those of about twice this. */
const MAX_ANSWER_CHARS = 250_000_000
const SLICE_MS = 40

/** What one request may still spend, across all its fields. */
export class Budget {
  readonly signal: AbortSignal
  private readonly controller = new AbortController()
  private readonly outer: AbortSignal
  private readonly limitBytes: number
  private readonly timer: ReturnType<typeof setTimeout>
  private readonly follow = (): void => this.controller.abort(this.outer.reason)
  private readBytes = 0
  private writtenChars = 0
  private sliceStartMs = performance.now()

  constructor(limitBytes: number, outer: AbortSignal) {
    this.limitBytes = limitBytes
    this.outer = outer
    this.signal = this.controller.signal
    const late = `Query execution timed out after ${TIME_LIMIT_MS / 1000} seconds`
    this.timer = setTimeout(() => this.controller.abort(new Refusal(408, late)), TIME_LIMIT_MS)
    if (outer.aborted) this.follow()
    outer.addEventListener('abort', this.follow)
  }

  /** Called before the bytes are fetched. */
  read(bytes: number): void {
    if ((this.readBytes += bytes) > this.limitBytes) this.refuse('The query would read', this.limitBytes)
  }

  write(chars: number): void {
    const most = Math.min(this.limitBytes, MAX_ANSWER_CHARS)
    if ((this.writtenChars += chars) > most) this.refuse('The answer would be', most)
  }

  get isPauseDue(): boolean {
    return performance.now() - this.sliceStartMs > SLICE_MS
  }

  /** Cached data never waits for anything, and would keep other requests and the timer from running. */
  async pause(): Promise<void> {
    await new Promise(resolve => setTimeout(resolve))
    this.sliceStartMs = performance.now()
    this.signal.throwIfAborted()
  }

  /** Cancels whatever is still under way. */
  close(): void {
    clearTimeout(this.timer)
    this.outer.removeEventListener('abort', this.follow)
    this.controller.abort()
  }

  private refuse(what: string, mostBytes: number): never {
    const advice = 'Ask for less, or page through /api/bio/query/INDEX.'
    this.controller.abort(new Refusal(413, `${what} more than ${formatBytes(mostBytes)}. ${advice}`))
    throw this.signal.reason
  }
}
