import { Decompress } from 'fzstd'
import xxhash from 'xxhash-wasm'
import { concatBytes } from '../../shared/format/bytes.ts'
import { fillFrom } from '../../shared/indexing/files/fill-from.ts'

const FRAME_MAGIC = 0xfd2fb528
const SKIPPABLE_MAGIC = 0x184d2a50
const RUN_LENGTH_BLOCK = 1

/** fzstd inflates, but ignores checksums. So we walk the frames, hand it their blocks, and check them. */
export async function* decompressZstd(stored: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const chunks = stored[Symbol.asyncIterator]()
  const fill = fillFrom(() => chunks.next().then(next => (next.done ? undefined : next.value)))
  const take = async (count: number): Promise<Buffer> => {
    const bytes = Buffer.alloc(count)
    if ((await fill(bytes)) < count) throw new Error('unexpected end of file')
    return bytes
  }
  const hasher = await xxhash()

  try {
    for (let magic = Buffer.alloc(4), count; (count = await fill(magic)) > 0; magic = Buffer.alloc(4)) {
      if (count === 4 && (magic.readUInt32LE() & ~15) === SKIPPABLE_MAGIC) {
        for (let left = (await take(4)).readUInt32LE(); left > 0; left -= 65_536)
          await take(Math.min(left, 65_536))
        continue
      }
      if (magic.readUInt32LE() !== FRAME_MAGIC) throw new Error('no frame where one should start')
      const flags = (await take(1))[0]!
      const texts: Uint8Array[] = []
      const frame = new Decompress(text => texts.push(text.slice()))
      const hash = hasher.create64()
      frame.push(concatBytes([magic, Buffer.of(flags), await take(headerBytesAfter(flags))]))

      for (let isLast = false; !isLast;) {
        const header = await take(3)
        const bits = header.readUIntLE(0, 3)
        isLast = (bits & 1) === 1
        const body = await take(((bits >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : bits >> 3)
        const checksum = await take(isLast && flags & 4 ? 4 : 0)
        frame.push(concatBytes([header, body, checksum]), isLast)
        for (const text of texts) hash.update(text)
        const isWrong = checksum.length > 0 && checksum.readUInt32LE() !== Number(hash.digest() & 0xffffffffn)
        if (isWrong) throw new Error('wrong checksum')
        yield* texts.splice(0)
      }
    }
  } finally {
    await chunks.return?.()
  }
}

/** The window, dictionary and content size fields of RFC 8878, section 3.1.1.1. */
function headerBytesAfter(flags: number): number {
  const isSingleSegment = (flags >> 5) & 1
  return 1 - isSingleSegment + [0, 1, 2, 4][flags & 3]! + [isSingleSegment, 2, 4, 8][flags >> 6]!
}
