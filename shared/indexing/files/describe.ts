import { InputError } from '../../errors.ts'
import { MAX_LINE_BYTES } from '../../limits.ts'
import { checkFileStart } from '../../records/encoding.ts'
import { isBlankLine, trimLine } from '../../records/lines.ts'
import { MalformedLine } from '../../records/record-format.ts'
import { FOLDED_BREAK } from '../../records/tables/cells.ts'
import { sniffLayout, type TableSample } from '../../records/tables/sniff.ts'
import { detectUtf16 } from '../../records/utf16.ts'
import type { InputFile } from '../scan/scan-task.ts'
import type { TextReader, Workshop } from '../workshop.ts'
import { COMPRESSED_NAME, JSON_NAME } from './choose-files.ts'
import { type Conversion, lineConverter } from './convert-text.ts'

const READ_BYTES = 256 * 1024
const SAMPLE_LINES = 200
/** Lines of a thousand samples say no more than a few of them do. */
const SAMPLE_CHARS = 200_000
/** An array counts, so that the scan can say how to convert it. A title such as [Table 1] or [1] does not. */
const JSON_START = /^\s*(\{|\[\s*([{[\]"]|-?[\d.]+\s*,|$))/

/** Adds a table's layout, and any conversion that it needs, from its first lines. JSON lines are left as they are. */
export async function describeFile(
  file: InputFile,
  workshop: Pick<Workshop, 'openText'>,
): Promise<InputFile> {
  const name = file.origin ?? file.path
  const path = name.replace(COMPRESSED_NAME, '')
  if (JSON_NAME.test(path) || file.bytes === 0) return file
  const reader = await workshop.openText({ file, start: 0, end: Math.min(file.bytes, READ_BYTES) })
  try {
    const start = await readPiece(reader)
    const conversion = findConversion(start, path)
    const sample = await takeSample(start, reader, conversion)
    const isJson =
      sample.comments.length === 0 && JSON_START.test(sample.lines[0] ?? (/\.bed$/i.test(path) ? '' : '{'))
    const described = isJson ? file : { ...file, table: sniffLayout({ ...sample, path }) }
    if (Object.keys(conversion).length === 0) return described
    const { encoding, ...stream } = described
    return { ...stream, conversion, streamCodec: encoding ? 'gzip' : (file.streamCodec ?? 'none') }
  } catch (error) {
    throw error instanceof MalformedLine ? new InputError(error.message, { file: name }) : error
  } finally {
    await reader.close()
  }
}

async function readPiece(reader: TextReader): Promise<Uint8Array> {
  const bytes = new Uint8Array(READ_BYTES)
  return bytes.subarray(0, await reader.read(bytes))
}

function findConversion(start: Uint8Array, path: string): Conversion {
  const charset = detectUtf16(start)
  if (!charset) checkFileStart(start)
  const conversion: Conversion = charset ? { charset } : {}

  const text = new TextDecoder(conversion.charset).decode(start)
  if (text.includes('\0'))
    throw new MalformedLine('this is binary data, not a table or JSON lines. Export it as text.')
  if (/\r[^\n]/.test(text) && !/\r\n/.test(text) && text.split('\r').length > text.split('\n').length)
    conversion.bareReturns = true
  if (!/\.(vcf|bed|gff3?|gtf)$/i.test(path) && !JSON_START.test(text) && text.includes('"')) {
    // Only a break whose quote then closes at a cell's end counts; a stray quote would swallow the file.
    const folded = lineConverter({ ...conversion, quotedBreaks: true })(text)
    const brokenCell = new RegExp(
      `(^|[\\t,;|])"([^"${FOLDED_BREAK}]|"")*${FOLDED_BREAK}([^"]|""){0,4000}"([\\t,;|\\r]|$)`,
      'm',
    )
    if (folded.includes(FOLDED_BREAK) && !text.includes(FOLDED_BREAK) && brokenCell.test(folded))
      conversion.quotedBreaks = true
  }
  return conversion
}

/** Reads past any length of comments, and keeps only the first and the last of them. */
async function takeSample(
  start: Uint8Array,
  reader: TextReader,
  conversion: Conversion,
): Promise<Omit<TableSample, 'path'>> {
  const decoder = new TextDecoder(conversion.charset)
  const convert = lineConverter(conversion)
  const sample = { comments: [] as string[], lines: [] as string[] }
  let chars = 0
  let partialLine = ''
  for (let bytes = start; ; bytes = await readPiece(reader)) {
    const isLast = bytes.length < READ_BYTES
    const lines = (partialLine + convert(decoder.decode(bytes, { stream: !isLast }))).split('\n')
    partialLine = isLast ? '' : lines.pop()!
    for (const line of lines.map(trimLine).filter(text => !isBlankLine(text))) {
      if (sample.lines.length === 0 && line.startsWith('#')) {
        // A note after the header must not take its place.
        if (!/^#CHROM\t/i.test(sample.comments.at(-1) ?? '') || /^#CHROM\t/i.test(line))
          sample.comments[Math.min(sample.comments.length, 1)] = line
      } else {
        chars += line.length
        if (sample.lines.push(line) === SAMPLE_LINES || (chars > SAMPLE_CHARS && sample.lines.length > 2))
          return sample
      }
    }
    // The scan reports a line that is too long, with its number.
    if (isLast || partialLine.length > MAX_LINE_BYTES) return sample
  }
}
