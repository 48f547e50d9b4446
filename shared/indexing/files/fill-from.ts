import type { TextReader } from '../workshop.ts'

/** Turns a supply of chunks, which ends with undefined, into reads that fill the caller's buffer. */
export function fillFrom(next: () => Promise<Uint8Array | undefined>): (into: Uint8Array) => Promise<number> {
  let unread: Uint8Array | undefined = new Uint8Array(0)
  return async into => {
    let filled = 0
    while (filled < into.length && unread) {
      const count = Math.min(unread.length, into.length - filled)
      into.set(unread.subarray(0, count), filled)
      filled += count
      unread = filled < into.length ? await next() : unread.subarray(count)
    }
    return filled
  }
}

/** A whole file as a stream of chunks. */
export async function* readChunks(
  reader: Pick<TextReader, 'read' | 'close'>,
  chunkBytes = 1024 * 1024,
): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  try {
    for (let count = chunkBytes; count === chunkBytes;) {
      const chunk = new Uint8Array(chunkBytes)
      count = await reader.read(chunk)
      if (count > 0) yield chunk.subarray(0, count)
    }
  } finally {
    await reader.close()
  }
}
