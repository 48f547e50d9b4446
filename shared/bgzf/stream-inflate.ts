import { concatBytes } from '../format/bytes.ts'
import { streamGunzip } from '../format/gzip.ts'
import type { InflateBlocks } from './blocks.ts'

/** Slower than the WebAssembly inflater, but adds no code. Chromium takes one gzip member for each stream. */
export const inflateWithStreams: InflateBlocks = async (stored, blocks) =>
  concatBytes(
    await Promise.all(
      blocks.map(({ at, storedBytes }) =>
        Promise.resolve(streamGunzip(stored.subarray(at, at + storedBytes))),
      ),
    ),
  )
