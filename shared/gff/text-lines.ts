import { InputError } from '../errors.ts'
import { MAX_LINE_BYTES } from '../limits.ts'
import { checkFileStart } from '../records/encoding.ts'
import { MalformedLine } from '../records/record-format.ts'
import { detectUtf16 } from '../records/utf16.ts'
import { peek } from '../sources/peek.ts'

/** Lines of UTF-8 or UTF-16, ended in any way. Bytes that are neither become U+FFFD. */
export async function* textLines(
  chunks: AsyncIterable<Uint8Array>,
  file: string,
): AsyncGenerator<string[], void> {
  const { start, all } = await peek(chunks)
  const charset = detectUtf16(start)
  try {
    if (!charset) checkFileStart(start)
  } catch (error) {
    throw error instanceof MalformedLine ? new InputError(error.message, { file }) : error
  }
  const decoder = new TextDecoder(charset)
  let partialLine = ''
  for await (const chunk of all) {
    const lines = (partialLine + decoder.decode(chunk, { stream: true })).split(/\r\n|\n|\r(?!$)/)
    partialLine = lines.pop()!
    if (partialLine.length > MAX_LINE_BYTES)
      throw new InputError('a line is too long for an annotation. Wrap it, if it is a sequence.', { file })
    yield lines
  }
  yield [partialLine + decoder.decode()]
}
