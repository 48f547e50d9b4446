import { useEffect, useMemo, useState } from 'preact/hooks'
import { messageOf, UsageError } from '../../../shared/errors.ts'
import type { Rows } from './rows.ts'

export const MAX_ROWS = 1_000_000
export const UPDATE_MS = 200

/** Rows that stream in, from an index or from a tabix file. */
export interface RowStream {
  rows: Rows
  /** How many there were at the last update. */
  rowCount: number
  /** `held` is a large whole-genome query that waits for the user to narrow it or to insist. */
  phase: 'starting' | 'reading' | 'held' | 'done' | 'cancelled' | 'full' | 'failed'
  columns: string[]
  error?: { message: string; mayPass: boolean }
}

/**
 * Makes a new stream and runs `load` whenever `inputs` change, and cancels the run before.
 * `load` adds rows in place, and calls `update` to have them drawn.
 */
export function useRowStream<Stream extends RowStream>(
  create: () => Stream,
  load: (stream: Stream, update: (change: Partial<Stream>) => void, signal: AbortSignal) => Promise<void>,
  inputs: unknown[],
): Stream & { cancel: () => void } {
  const run = useMemo(() => ({ stream: create(), controller: new AbortController() }), inputs)
  const [, setVersion] = useState(0)
  const { stream, controller } = run
  const update = (change: Partial<Stream> | Partial<RowStream>): void => {
    Object.assign(stream, change, { rowCount: stream.rows.lines.length })
    setVersion(version => version + 1)
  }
  useEffect(() => {
    load(stream, update, controller.signal).catch((error: unknown) => {
      const mayPass = !(error instanceof UsageError)
      if (!controller.signal.aborted)
        update({ phase: 'failed', error: { message: messageOf(error), mayPass } })
    })
    return () => controller.abort()
  }, [run])

  const cancel = (): void => {
    controller.abort()
    update({ phase: 'cancelled' })
  }
  return { ...stream, cancel }
}
