import { useEffect, useMemo, useState } from 'preact/hooks'
import { messageOf } from '../../shared/errors.ts'

interface TaskState<Value> {
  value?: Value | undefined
  error?: string | undefined
  isRunning: boolean
  /** The last value that there was, which may be for earlier inputs. */
  lastValue?: Value | undefined
}

/** Runs `task` whenever `inputs` change, and cancels the run before. */
export function useTask<Value>(
  task: (signal: AbortSignal) => Promise<Value>,
  inputs: unknown[],
): TaskState<Value> {
  const run = useMemo(() => new AbortController(), inputs)
  const [settled, setSettled] = useState<{ run: AbortController; value?: Value; error?: string }>()
  useEffect(() => {
    const settle = (outcome: { value?: Value; error?: string }): void => {
      if (!run.signal.aborted) setSettled({ run, ...outcome })
    }
    task(run.signal).then(
      value => settle({ value }),
      (error: unknown) => settle({ error: messageOf(error) }),
    )
    return () => run.abort()
  }, [run])
  const lastValue = settled?.value
  return settled?.run === run
    ? { value: lastValue, error: settled.error, isRunning: false, lastValue }
    : { isRunning: true, lastValue }
}

const SLICE_MS = 25

/** For long loops: awaiting the result lets the page draw and respond, but only now and then. */
export function createPacer(signal: AbortSignal): () => Promise<void> {
  let sliceStartMs = performance.now()
  return async () => {
    if (performance.now() - sliceStartMs < SLICE_MS) return
    // Unlike a timer, a message is not slowed in a hidden tab.
    await new Promise(resolve => {
      const { port1, port2 } = new MessageChannel()
      port1.onmessage = resolve
      port2.postMessage(0)
    })
    signal.throwIfAborted()
    sliceStartMs = performance.now()
  }
}
