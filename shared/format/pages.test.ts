import zlib from 'node:zlib'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { sortRuns } from '../indexing/sort-runs.ts'
import { compareUtf8, fromByteString } from './bytes.ts'
import { crc32 } from './crc32.ts'
import { readLeafPage, writeLeafPage } from './leaf-page.ts'
import { headPath } from './paths.ts'
import { encodeTerm } from './prefix-terms.ts'
import { RunTable, SPELT_OUT } from './run-table.ts'
import { comparePositions, decodeParts, encodePart, sortKey } from './sort-key.ts'

const position = fc.oneof(fc.nat(20), fc.maxSafeNat())
const run = fc.record({
  keys: fc.tuple(fc.stringMatching(/^(shared start )?[ab]{0,3}$/), fc.constantFrom('', '\0', 'é')),
  spelling: fc.string(),
  bounds: fc.tuple(position, position).map(pair => pair.sort((a, b) => a - b)),
  file: fc.nat(3),
  offset: fc.oneof(
    fc.nat(1000),
    fc.maxSafeNat().map(n => Math.floor(n / 4)),
  ),
  textBytes: fc.nat(),
  blockBytes: fc.nat(1),
  records: fc.integer({ min: 1 }),
})

function toTable(runs) {
  const table = new RunTable(0)
  for (const { keys, spelling, bounds, ...numbers } of runs) {
    const row = table.addRows(1)
    const key = sortKey(keys, false)
    const columns = { keyAt: table.text.length, keyBytes: key.length, spelling: SPELT_OUT + spelling.length }
    for (const [name, value] of Object.entries({
      ...columns,
      ...numbers,
      start: bounds[0],
      end: bounds[1],
    })) {
      table[name][row] = value
    }
    table.text.append(fromByteString(key + spelling))
  }
  return table
}

const rowsOf = table =>
  Array.from({ length: table.length }, (_, row) => ({
    ...table.run(row),
    key: table.key(row),
    spelling: table.spellingOf(row),
  }))

test('runs sort as a plain sort does, and come back from a leaf unchanged', () => {
  const property = fc.property(fc.array(run, { minLength: 1, maxLength: 1500, size: 'max' }), runs => {
    const table = toTable(runs)
    const expected = rowsOf(table).sort(comparePositions)
    const read = new RunTable(0)
    const sorted = sortRuns(table)
    const middle = runs.length >> 1
    if (middle > 0) readLeafPage(writeLeafPage(sorted, 0, middle), read)
    readLeafPage(writeLeafPage(sorted, middle, runs.length), read)
    expect(rowsOf(read)).toEqual(expected)
  })
  fc.assert(property, { seed: 1, numRuns: 40 })
})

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
