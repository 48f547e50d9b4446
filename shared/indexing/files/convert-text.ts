import { InputError } from '../../errors.ts'
import { type Bytes, encodeUtf8 } from '../../format/bytes.ts'
import { FOLDED_BREAK } from '../../records/tables/cells.ts'
import type { Utf16 } from '../../records/utf16.ts'

/** What keeps a text from being read by range as UTF-8 lines. */
export interface Conversion {
  charset?: Utf16
  /** Lines end in a bare carriage return, as old Macs wrote. */
  bareReturns?: true
  /** Quoted cells hold line breaks. */
  quotedBreaks?: true
}

/** Gives UTF-8 with one record on each line. */
export async function* convertText(
  chunks: AsyncIterable<Uint8Array>,
  conversion: Conversion,
  path: string,
): AsyncGenerator<Bytes, void> {
  const decoder = new TextDecoder(conversion.charset ?? 'utf-8', { fatal: true })
  const convert = lineConverter(conversion)
  const decode = (chunk: Uint8Array | undefined): Bytes => {
    try {
      return encodeUtf8(convert(decoder.decode(chunk, { stream: chunk !== undefined })))
    } catch {
      throw new InputError(
        `the file is not valid ${decoder.encoding.toUpperCase()}. Save it again as UTF-8.`,
        { file: path },
      )
    }
  }
  for await (const chunk of chunks) yield decode(chunk)
  yield decode(undefined)
}

/** Takes a text piece by piece. */
export function lineConverter({ bareReturns, quotedBreaks }: Conversion): (text: string) => string {
  let isQuoted = false
  let previous = '\n'
  let hasJustClosed = false
  return piece => {
    const text = bareReturns ? piece.replaceAll('\r', '\n') : piece
    if (!quotedBreaks) return text
    let converted = ''
    for (const char of text) {
      // A quote opens a cell only at its start, or reopens it as the second of a pair.
      const wasQuoted = isQuoted
      if (char === '"') isQuoted = !isQuoted && (hasJustClosed || /[\n\t,;|]/.test(previous))
      hasJustClosed = wasQuoted && !isQuoted
      previous = char
      converted += !isQuoted ? char : char === '\n' ? FOLDED_BREAK : char === '\r' ? '' : char
    }
    return converted
  }
}
