import { setMaxListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { InvokeCommand, type InvokeCommandOutput, LambdaClient } from '@aws-sdk/client-lambda'
import { BioIndexError, messageOf } from '../../shared/errors.ts'
import type { BuildOptions } from '../build/options.ts'
import { statusOf } from '../stores/s3-client.ts'

/** Just over the 15 minutes for which a function may run. */
const LONGEST_CALL_MS = 16 * 60_000
const CONNECT_TIMEOUT_MS = 10_000
const FIRST_BACKOFF_MS = 100
const MAX_BACKOFF_MS = 10_000
const MAX_FAILED_TRIES = 5
const THROTTLED = 429

/** Calls one function and waits for its reply. Tasks may be repeated, so a call that may have run is retried too. */
export class LambdaFunction {
  readonly name: string
  private readonly client: LambdaClient
  private readonly closing = new AbortController()
  private readonly signal: AbortSignal
  private readonly onWarning: BuildOptions['onWarning']
  private readonly maxThrottledMs: number
  private lastReplyAtMs = 0
  private hasWarned = false

  constructor(name: string, sockets: number, options: BuildOptions, maxThrottledMs = LONGEST_CALL_MS) {
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true'
    this.name = name
    this.client = new LambdaClient({
      region: /^arn:[^:]+:lambda:([^:]+):/.exec(name)?.[1],
      // The SDK's retries share a quota, which a throttled build would soon spend.
      maxAttempts: 1,
      requestHandler: {
        connectionTimeout: CONNECT_TIMEOUT_MS,
        socketTimeout: LONGEST_CALL_MS,
        httpAgent: { maxSockets: sockets },
        httpsAgent: { maxSockets: sockets },
      },
    })
    this.signal = AbortSignal.any([this.closing.signal, ...(options.signal ? [options.signal] : [])])
    setMaxListeners(0, this.signal)
    this.onWarning = options.onWarning
    this.maxThrottledMs = maxThrottledMs
  }

  /** Gives the reply's JSON, or undefined if it is not JSON. */
  async invoke(event: object): Promise<unknown> {
    const { FunctionError, Payload } = await this.sendUntilAccepted(JSON.stringify(event))
    this.lastReplyAtMs = performance.now()
    const reply = parseReply(Payload)
    if (FunctionError) throw this.explainCrash(reply)
    return reply
  }

  close(): void {
    this.closing.abort()
    this.client.destroy()
  }

  private async sendUntilAccepted(Payload: string): Promise<InvokeCommandOutput> {
    const { name: FunctionName, signal } = this
    const startMs = performance.now()
    for (let tries = 0, failedTries = 0; ; tries++) {
      signal.throwIfAborted()
      try {
        return await this.client.send(new InvokeCommand({ FunctionName, Payload }), { abortSignal: signal })
      } catch (error) {
        signal.throwIfAborted()
        if (statusOf(error) === THROTTLED) {
          // While other calls get through, this one's turn will come.
          const stuckMs = performance.now() - Math.max(startMs, this.lastReplyAtMs)
          if (stuckMs >= this.maxThrottledMs) throw this.explainRefusal(error)
          this.warnOfThrottling()
        } else if (!isPassing(error) || ++failedTries === MAX_FAILED_TRIES) throw this.explainRefusal(error)
      }
      const backoffMs = Math.min(FIRST_BACKOFF_MS * 2 ** tries, MAX_BACKOFF_MS)
      await sleep(backoffMs * Math.random(), undefined, { signal }).catch(() => signal.throwIfAborted())
    }
  }

  private warnOfThrottling(): void {
    if (!this.hasWarned) this.onWarning?.(`Lambda is throttling ${this.name}, so tasks wait their turn.`)
    this.hasWarned = true
  }

  private explainRefusal(error: unknown): BioIndexError {
    const status = statusOf(error)
    let remedy = 'Check the network, the AWS credentials and AWS_REGION.'
    if (status === 403) remedy = 'Check that the credentials allow lambda:InvokeFunction on it.'
    else if (status === 404) remedy = 'Check its name, and AWS_REGION.'
    else if (status === THROTTLED) remedy = "Raise its concurrency limit, or the account's."
    const reason = [status, messageOf(error)].filter(Boolean).join(' ')
    return new BioIndexError(`Cannot invoke the Lambda function ${this.name} (${reason}). ${remedy}`, {
      cause: error,
    })
  }

  private explainCrash(reply: unknown): BioIndexError {
    const { errorType, errorMessage } = (reply ?? {}) as { errorType?: string; errorMessage?: string }
    const reason = [errorType, errorMessage].filter(Boolean).join(': ') || 'no reason given'
    let remedy = 'See its log in CloudWatch.'
    if (/timed ?out/i.test(reason))
      remedy = 'Raise its time-out, or its memory, which also gives it more CPU.'
    else if (/OutOfMemory|signal: killed/i.test(reason)) remedy = 'Raise its memory.'
    return new BioIndexError(`The Lambda function ${this.name} failed (${reason}). ${remedy}`)
  }
}

/** A server error, or a network error, which has a system code and no status. */
function isPassing(error: unknown): boolean {
  const status = statusOf(error)
  if (status !== undefined && status >= 400) return status >= 500
  return error instanceof Error && ('code' in error || error.name === 'TimeoutError')
}

function parseReply(payload: Uint8Array | undefined): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(payload))
  } catch {
    return undefined
  }
}
