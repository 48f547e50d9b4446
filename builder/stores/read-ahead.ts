import type { Bytes } from '../../shared/format/bytes.ts'
import { Spares } from '../../shared/spares.ts'
import type { ByteRange } from '../../shared/sources/source.ts'
import type { SequentialReader } from './store.ts'

const REQUEST_BYTES = 4 * 1024 * 1024
const REQUESTS_IN_FLIGHT = 8
/** A reader nearly always goes a little past its likely end, to finish a line or a block. */
const OVERRUN_BYTES = 16 * 1024

const spareBuffers = new Spares<ArrayBuffer>()

/** Reads a remote file in order, with several requests in flight so that latency does not starve the reader. */
export function readAhead(
  start: number,
  likelyEnd: number,
  fileBytes: number,
  fillRange: (range: ByteRange, into: Bytes, signal: AbortSignal) => Promise<void>,
): SequentialReader {
  const controller = new AbortController()
  const plannedEnd = Math.min(likelyEnd + OVERRUN_BYTES, fileBytes)
  const requests: Promise<Bytes>[] = []
  let requestedEnd = start
  let unread: Bytes = new Uint8Array(0)

  const request = (end: number): void => {
    const length = Math.min(REQUEST_BYTES, end - requestedEnd)
    const isLarge = length > REQUEST_BYTES / 4
    const into = new Uint8Array(
      isLarge ? (spareBuffers.take() ?? new ArrayBuffer(REQUEST_BYTES)) : new ArrayBuffer(length),
      0,
      length,
    )
    const bytes = fillRange({ offset: requestedEnd, length }, into, controller.signal).then(() => into)
    // The failure surfaces when these bytes are wanted.
    bytes.catch(() => {})
    requests.push(bytes)
    requestedEnd += length
  }
  if (start < plannedEnd) request(plannedEnd)

  return {
    async read(into) {
      let filled = 0
      while (filled < into.length) {
        if (unread.length === 0) {
          while (requests.length < REQUESTS_IN_FLIGHT && requestedEnd < plannedEnd) request(plannedEnd)
          if (requests.length === 0 && requestedEnd >= fileBytes) break
          if (requests.length === 0)
            request(Math.min(requestedEnd + into.length + 4 * OVERRUN_BYTES, fileBytes))
          // It stays queued until it succeeds, so that close() cancels it and no later read skips its bytes.
          unread = await requests[0]!
          void requests.shift()
        }
        const count = Math.min(unread.length, into.length - filled)
        into.set(unread.subarray(0, count), filled)
        unread = unread.subarray(count)
        filled += count
        if (unread.length === 0 && unread.buffer.byteLength === REQUEST_BYTES)
          spareBuffers.give(unread.buffer)
      }
      return filled
    },
    close() {
      if (requests.length > 0) controller.abort()
      return Promise.resolve()
    },
  }
}
