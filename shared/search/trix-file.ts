import { FormatError, UsageError } from '../errors.ts'
import { type ByteString, decodeUtf8, encodeUtf8, fromByteString, toByteString } from '../format/bytes.ts'
import { checkLimit } from '../query/answers.ts'
import type { CallOptions } from '../query/options.ts'
import { MAX_READ_BYTES } from '../query/read-plan.ts'
import type { HttpOptions } from '../sources/http.ts'
import type { Source } from '../sources/source.ts'

// @gmod/trix looks up only the first word, and may stop short of its last line without saying so.

const FIRST_READ_BYTES = 64 * 1024
const ADDRESS_DIGITS = 10

export interface TrixOptions extends HttpOptions, CallOptions {
  /** Stop after this many ids. */
  limit?: number | undefined
}

/** The folder of a URL, with its query, and the file's name. */
export function splitAddress(address: string | URL): [folder: string, name: string] {
  const [, folder, name, query] = /^([^?#]*\/|)([^/?#]*)(.*)$/s.exec(String(address))!
  return [(folder || './') + query!, decodeURIComponent(name!)]
}

/** The ids of another tool's .ix that have, for each word, a term that starts with it. */
export async function searchTrixFile(
  source: Source,
  name: string,
  text: string | readonly string[],
  { limit: given, signal }: TrixOptions,
): Promise<string[]> {
  const limit = checkLimit(given)
  const words = toByteString(encodeUtf8([text].flat().join(' ').toLowerCase())).match(/[^\0- ]+/g)
  if (!words || !name.endsWith('.ix')) throw new UsageError('Give a file that ends in .ix, and a word.')
  const bins = toByteString((await source.read(`${name}x`, undefined, signal)).bytes).match(/[^\r\n]+/g) ?? []
  if (!bins.every(bin => /[\da-f]{10}$/i.test(bin)))
    throw new FormatError(`${name}x is not a trix .ixx. Make it again with ixIxx.`)

  const idsOf = async (word: ByteString, most: number): Promise<Set<ByteString>> => {
    const bin = bins.findLast(line => line.slice(0, -ADDRESS_DIGITS).replace(/ +$/, '') <= word)
    const ids = new Set<ByteString>()
    for await (const lines of readLines(
      source,
      name,
      parseInt(bin?.slice(-ADDRESS_DIGITS) ?? '0', 16),
      signal,
    )) {
      for (const line of lines) {
        if (line.startsWith(word)) for (const [, id] of line.matchAll(/ ([^ ]+),\d+/g)) ids.add(id!)
        else if (line > word) return ids
      }
      if (ids.size >= most) break
    }
    return ids
  }
  const [first, ...others] = await Promise.all(words.map(word => idsOf(word, words[1] ? Infinity : limit)))
  return [...first!]
    .filter(id => others.every(ids => ids.has(id)))
    .slice(0, limit)
    .map(id => decodeUtf8(fromByteString(id)))
}

/** The whole lines from an offset on. ixixx counts characters, so its offsets may fall early and inside a line. */
async function* readLines(
  source: Source,
  path: string,
  start: number,
  signal: AbortSignal | undefined,
): AsyncGenerator<ByteString[]> {
  // Each read starts a byte early. That shows whether a line starts here, and never asks for a range past the end.
  let offset = Math.max(start - 1, 0)
  let skipLines = start > 0 ? 1 : 0
  let held = ''
  for (let length = FIRST_READ_BYTES; ; length = Math.min(length * 2, MAX_READ_BYTES)) {
    const { bytes } = await source.read(path, { offset, length }, signal)
    const lines = (held + toByteString(bytes, 0, Math.min(bytes.length, length - 1))).split('\n')
    if (bytes.length === length) held = lines.pop()!
    yield lines.slice(skipLines)
    if (bytes.length < length) return
    if (lines.length > 0) skipLines = 0
    offset += length - 1
  }
}
