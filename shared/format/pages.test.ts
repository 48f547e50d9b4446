import zlib from 'node:zlib'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { compareUtf8 } from './bytes.ts'
import { crc32 } from './crc32.ts'
import { headPath } from './paths.ts'
import { encodeTerm } from './prefix-terms.ts'
import { decodeParts, encodePart } from './sort-key.ts'

test('escaping keeps the order of keys, and their text', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 3 }),
    fc.string({ unit: 'binary-ascii', maxLength: 3 }),
  )
  const property = fc.property(text, text, (a, b) => {
    const [termA, termB] = [a, b].map(key => encodeTerm(encodePart(key)))
    const order = Buffer.compare(Buffer.from(a), Buffer.from(b))
    expect(Number(termA > termB) - Number(termA < termB)).toBe(order)
    expect(Math.sign(compareUtf8(a, b))).toBe(order)
    expect(termA).toMatch(/^[%-@[-~]*$/)
    expect(decodeParts(`${encodePart(a)}\0${encodePart(b)}\0`)).toEqual([a, b])
  })
  fc.assert(property, { seed: 1, numRuns: 3000 })
})

test('crc32 is the one in gzip', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 100, size: 'max' }), bytes => {
    const member = zlib.gzipSync(bytes)
    expect(crc32(bytes)).toBe(member.readUInt32LE(member.length - 8))
  })
  fc.assert(property, { seed: 1 })
})

test('a head path is safe on any disk', () => {
  expect(headPath('Gene ../é', 2)).toBe('_index/heads/~47ene~20~2e~2e~2f~c3~a9.2.head')
})
