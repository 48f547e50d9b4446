import { expect, test } from 'vitest'
import { detectUtf16 } from './utf16.ts'

test.each(['\ufeffchr1 é', 'chr1 é', '\ufeff'])('%j is decoded from UTF-8 and either UTF-16', text => {
  for (const bytes of [
    Buffer.from(text),
    Buffer.from(text, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
  ])
    expect(new TextDecoder(detectUtf16(bytes)).decode(bytes)).toBe(text.replace('\ufeff', ''))
})

test.each(['', 'fffe0000', '0000feff', '61000000'])('the bytes "%s" are not UTF-16', hex => {
  expect(detectUtf16(Buffer.from(hex, 'hex'))).toBeUndefined()
})
