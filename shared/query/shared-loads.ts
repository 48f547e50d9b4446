interface Load {
  result: Promise<unknown>
  controller: AbortController
  waiters: number
}

const waitersBySignal = new WeakMap<AbortSignal, Set<() => void>>()

/** One listener serves all of a query's loads, since Node warns of a leak from the eleventh. */
function waitersOn(signal: AbortSignal): Set<() => void> {
  let waiters = waitersBySignal.get(signal)
  if (!waiters) {
    waitersBySignal.set(signal, (waiters = new Set()))
    signal.addEventListener('abort', () => waitersOn(signal).forEach(leave => leave()))
  }
  return waiters
}

/** Lets callers who want the same thing at once share one load, which is cancelled only when all have left. */
export class SharedLoads {
  private readonly loads = new Map<string, Load>()

  async join<Value>(
    key: string,
    signal: AbortSignal | undefined,
    start: (signal: AbortSignal) => Promise<Value>,
  ): Promise<Value> {
    signal?.throwIfAborted()
    let load = this.loads.get(key)
    if (!load) {
      const controller = new AbortController()
      this.loads.set(key, (load = { result: start(controller.signal), controller, waiters: 0 }))
    }
    const { result, controller } = load
    load.waiters++
    let leave = (): void => {}
    try {
      return await new Promise<Value>((resolve, reject) => {
        leave = () => reject(signal!.reason as Error)
        if (signal) waitersOn(signal).add(leave)
        ;(result as Promise<Value>).then(resolve, reject)
      })
    } finally {
      if (signal) waitersOn(signal).delete(leave)
      if (--load.waiters === 0) {
        this.loads.delete(key)
        if (signal?.aborted) controller.abort()
      }
    }
  }
}
