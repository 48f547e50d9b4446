interface Load {
  result: Promise<unknown>
  controller: AbortController
  waiters: number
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
        signal?.addEventListener('abort', leave)
        ;(result as Promise<Value>).then(resolve, reject)
      })
    } finally {
      signal?.removeEventListener('abort', leave)
      if (--load.waiters === 0) {
        this.loads.delete(key)
        if (signal?.aborted) controller.abort()
      }
    }
  }
}
