import { SourceError } from '../../shared/errors.ts'
import { CATALOG_PATH } from '../../shared/format/paths.ts'
import { HttpSource } from '../../shared/sources/http.ts'
import type { ByteRange, Reply, Source } from '../../shared/sources/source.ts'

const PROBE_TIMEOUT_MS = 3000
/** While the host is down, a read waits no longer than this to hear whether it is back. */
const RECHECK_MS = 300

/** The host gives no reply of any kind. */
export class Unreachable extends SourceError {}

/** An HTTP source that tells being offline from every other failure, and does not retry while it is. */
export class HostLink implements Source {
  readonly location: string
  private readonly http: HttpSource
  private readonly probeUrl: string
  private isDown = false
  private probe: { answered: Promise<boolean>; soon: Promise<unknown> } | undefined

  constructor(root: URL) {
    this.http = new HttpSource(root, { fetch: (url, init) => this.fetch(url, init) })
    this.location = this.http.location
    this.probeUrl = this.location + CATALOG_PATH + root.search
  }

  async read(path: string, range: ByteRange | undefined, signal: AbortSignal | undefined): Promise<Reply> {
    if (this.isDown) await this.startProbe().soon
    if (this.isDown) throw this.unreachable()
    return this.http.read(path, range, signal)
  }

  private async fetch(url: string, init: RequestInit): Promise<Response> {
    if (this.isDown) throw this.unreachable()
    // A network that swallows requests shows only as a stall, which HttpSource ends by aborting.
    const abandoned = (): void => void this.startProbe()
    const timer = setTimeout(() => init.signal?.addEventListener('abort', abandoned), PROBE_TIMEOUT_MS)
    try {
      return await fetch(url, init)
    } catch (error) {
      // One lost connection, or a redirect to a login page, fails just as being offline does.
      if (init.signal?.aborted || (await this.startProbe().answered)) throw error
      throw this.unreachable()
    } finally {
      clearTimeout(timer)
      init.signal?.removeEventListener('abort', abandoned)
    }
  }

  /** Any status is an answer. Reads share one probe. */
  private startProbe(): NonNullable<HostLink['probe']> {
    if (this.probe) return this.probe
    const ask = async (): Promise<boolean> => {
      const signal = AbortSignal.timeout(PROBE_TIMEOUT_MS)
      const response = await fetch(this.probeUrl, { cache: 'no-store', redirect: 'manual', signal }).catch(
        () => undefined,
      )
      response?.body?.cancel().catch(() => {})
      this.isDown = !response
      this.probe = undefined
      return !this.isDown
    }
    const answered = ask()
    const soon = Promise.race([answered, new Promise(resolve => setTimeout(resolve, RECHECK_MS))])
    return (this.probe = { answered, soon })
  }

  private unreachable(): Unreachable {
    return new Unreachable(
      `${this.location} cannot be reached, and this device has no copy of what is needed. Check the network, and try again.`,
    )
  }
}
