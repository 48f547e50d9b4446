import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { Random } from '../fixtures/simulate/random.ts'
import { gunzip, gzipStored } from './zlib-codecs.ts'

const random = new Random(1)
const someBytes = length => Uint8Array.from({ length }, () => random.below(256))

test.each([0, 1, 1000, 65_535, 65_536])('zlib and we both read a stored member of %i bytes', length => {
  const bytes = someBytes(length)
  const member = gzipStored(bytes)
  expect(gunzipSync(member).equals(bytes)).toBe(true)
  expect(Buffer.from(bytes).equals(gunzip(member))).toBe(true)
})

test('a stored member that is cut off, or whose text or checksum is harmed, is refused', () => {
  const member = gzipStored(someBytes(40))
  for (let length = 1; length < member.length; length++)
    expect(() => gunzip(member.slice(0, length))).toThrow()
  for (let at = 15; at < member.length - 4; at++)
    expect(() => gunzip(member.map((byte, i) => (i === at ? byte ^ 1 : byte)))).toThrow()
})
