import { useEffect, useState } from 'preact/hooks'
import { messageOf } from '../../shared/errors.ts'

export interface TaskState<Value> {
  value?: Value
  error?: string
  isRunning: boolean
}

/** Runs `task` whenever `inputs` change, and cancels the run before. */
export function useTask<Value>(
  task: (signal: AbortSignal) => Promise<Value>,
  inputs: unknown[],
): TaskState<Value> {
  const [state, setState] = useState<TaskState<Value>>({ isRunning: true })
  useEffect(() => {
    const controller = new AbortController()
    const settle = (next: TaskState<Value>): void => {
      if (!controller.signal.aborted) setState(next)
    }
    setState({ isRunning: true })
    task(controller.signal).then(
      value => settle({ value, isRunning: false }),
      (error: unknown) => settle({ error: messageOf(error), isRunning: false }),
    )
    return () => controller.abort()
  }, inputs)
  return state
}
