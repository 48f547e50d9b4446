import { toByteString } from '../format/bytes.ts'
import { MalformedLine } from './record-format.ts'

const strictDecoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

/** What a file is, by its first bytes, and what to do about it. */
const SIGNATURES: [start: string, diagnosis: string][] = [
  ['\xff\xfe\0\0', recode('UTF-32')],
  ['\0\0\xfe\xff', recode('UTF-32')],
  ['\xff\xfe', recode('UTF-16')],
  ['\xfe\xff', recode('UTF-16')],
  ['{\0', recode('UTF-16LE')],
  ['\0{', recode('UTF-16BE')],
  ['\x1f\x8b', 'this is gzip data under a plain name. Add .gz to the name of the file'],
  ['\x28\xb5\x2f\xfd', 'this is zstd data under a plain name. Add .zst to the name of the file'],
  ['BZh', 'this is bzip2 data under a plain name. Add .bz2 to the name of the file'],
  ['\xfd7zXZ', 'this is xz data, which cannot be read. Decompress it'],
  [
    'PK\x03\x04',
    'this is a zip archive or a workbook, which cannot be read. Unpack it, or save the sheet as CSV',
  ],
  ['PAR1', 'this is Parquet, which cannot be read. Write the table as JSON lines'],
]

function recode(encoding: string): string {
  return `the file is ${encoding}, not UTF-8. Convert it with: iconv -f ${encoding} -t UTF-8`
}

/** Throws if a file's first bytes show that it is not UTF-8 text at all. */
export function checkFileStart(bytes: Uint8Array): void {
  const start = toByteString(bytes.subarray(0, 8))
  const signature = SIGNATURES.find(([prefix]) => start.startsWith(prefix))
  if (signature) throw new MalformedLine(`${signature[1]}.`)
}

export function decodeLine(bytes: Uint8Array): string {
  try {
    return strictDecoder.decode(bytes)
  } catch {
    throw new MalformedLine(
      'the line is not valid UTF-8. If the file is in another encoding, such as Latin-1, ' +
        'convert it with: iconv -f WINDOWS-1252 -t UTF-8',
    )
  }
}
