import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Random } from '../../../fixtures/simulate/random.ts'
import { decodeUtf8, fromByteString } from '../../format/bytes.ts'
import { readLeafPage } from '../../format/leaf-page.ts'
import { decodeId, encodeTerm } from '../../format/prefix-terms.ts'
import { RunTable, SPELT_OUT } from '../../format/run-table.ts'
import { comparePositions, encodePart, sortKey } from '../../format/sort-key.ts'
import { joinSummaries } from '../../format/summary.ts'
import { createSorter } from './run-sorter.ts'

const ascending = pair => pair.sort((a, b) => a - b)
const position = fc.oneof(fc.nat(20), fc.maxSafeNat())
const code = fc.integer({ min: 1, max: 2 ** 20 })
const run = fc.record({
  keys: fc.tuple(
    fc.stringMatching(/^(a start that all these share )?[abA]{0,3}$/),
    fc.oneof(fc.constantFrom('', '\0', 'é'), fc.string({ maxLength: 20 })),
  ),
  bounds: fc.tuple(position, position).map(ascending),
  file: fc.nat(3),
  offset: fc.oneof(
    fc.nat(1000),
    fc.maxSafeNat().map(n => Math.floor(n / 4)),
  ),
  textBytes: fc.nat(),
  blockBytes: fc.nat(1),
  records: fc.integer({ min: 1 }),
  summaries: fc.oneof(fc.constant([0, 0]), fc.tuple(code, code).map(ascending)),
})
const someRuns = fc.array(run, { minLength: 1, maxLength: 1500, size: 'max' })

function toTable(runs) {
  const table = new RunTable(0, 2)
  for (const { keys, bounds, summaries, ...numbers } of runs) {
    const row = table.addRows(1)
    const key = sortKey(keys, false)
    const spelling = keys.map(part => `${encodePart(part)}\0`).join('')
    const columns = { keyAt: table.text.length, keyBytes: key.length, spelling: SPELT_OUT + spelling.length }
    for (const [name, value] of Object.entries({ ...columns, ...numbers, start: bounds[0], end: bounds[1] }))
      table[name][row] = value
    for (const [place, value] of summaries.entries()) table.summaries[place][row] = value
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

async function sorted(runs) {
  const sorter = await createSorter(2)
  const middle = runs.length >> 1
  for (const part of [runs.slice(0, middle), runs.slice(middle)]) sorter.addTable(toTable(part))
  sorter.sort()
  return { sorter, expected: rowsOf(toTable(runs)).sort(comparePositions) }
}

function leavesOf(sorter, pageBytes) {
  const pages = []
  for (let from = 0; from < sorter.length;) {
    const { page, to } = sorter.leafFrom(from, pageBytes)
    pages.push(page.slice())
    from = to
  }
  return pages
}

test('runs sort as a plain sort does, and both readers of leaves give them back unchanged', async () => {
  const property = fc.asyncProperty(someRuns, fc.nat(), fc.nat(), async (runs, first, last) => {
    const { sorter, expected } = await sorted(runs)
    expect(rowsOf(sorter.toTable())).toEqual(expected)
    const pages = leavesOf(sorter, 4000)
    const read = new RunTable(0, 2)
    for (const page of pages) readLeafPage(page, read)
    expect(rowsOf(read)).toEqual(expected)

    const newFiles = Int32Array.of(0, -1, 7)
    const kept = expected.map(row => ({ ...row, file: newFiles[row.file] })).filter(({ file }) => file >= 0)
    const [from, before] = [first, last]
      .map(row => kept[row % kept.length])
      .sort((a, b) => a && comparePositions(a, b))
    sorter.clear()
    for (const page of pages) sorter.addLeaf(page, newFiles, { from, before })
    sorter.sort()
    expect(rowsOf(sorter.toTable())).toEqual(
      kept.filter(row => comparePositions(row, from) >= 0 && comparePositions(row, before) < 0),
    )
    sorter.release()
  })
  await fc.assert(property, { seed: 1, numRuns: 40 })
})

test('totals and prefix lines are those of a plain pass', async () => {
  const property = fc.asyncProperty(someRuns, async runs => {
    const { sorter, expected } = await sorted(runs)
    const sum = name => expected.reduce((total, row) => total + row[name], 0)
    expect(sorter.totals(0, runs.length)).toEqual({
      greatestEnd: Math.max(
        ...expected.filter(({ key }) => key === expected.at(-1).key).map(({ end }) => end),
      ),
      records: sum('records'),
      leastFile: Math.min(...expected.map(({ file }) => file)),
      greatestFile: Math.max(...expected.map(({ file }) => file)),
      textBytes: sum('textBytes'),
      groups: new Set(expected.map(({ key }) => key)).size,
      summaries: expected.map(({ summaries }) => summaries).reduce(joinSummaries),
    })
    const firsts = expected.filter(({ key }, i) => key !== expected[i - 1]?.key)
    const lines = decodeUtf8(sorter.prefixLines(2)).split(',1\n').slice(0, -1)
    expect(lines.map(line => line.split(' ')[0])).toEqual(
      firsts.map(({ key }) => encodeTerm(key.slice(0, -1))),
    )
    expect(
      lines.map(line =>
        decodeId(line.split(' ')[1], 2)
          .map(part => `${encodePart(part)}\0`)
          .join(''),
      ),
    ).toEqual(firsts.map(({ spelling }) => spelling))
    sorter.release()
  })
  await fc.assert(property, { seed: 1, numRuns: 20 })
})

test('large groups sort too: by keys with a common start, and by each number that breaks a tie', async () => {
  const random = new Random(1)
  const plain = {
    keys: ['', ''],
    bounds: [0, 0],
    file: 0,
    offset: 0,
    textBytes: 1,
    blockBytes: 0,
    records: 1,
    summaries: [0, 0],
  }
  const kinds = [
    () => ({ keys: [`rs12${random.below(1e7)}`, ''] }),
    () => ({ keys: ['start', ''], bounds: [random.below(1e4) * 1e11, 2 ** 53 - 1] }),
    () => ({ keys: ['file', ''], file: random.below(5000), offset: random.below(3) }),
    () => ({ keys: ['offset', ''], offset: random.below(1e9) }),
  ]
  const { sorter, expected } = await sorted(
    Array.from({ length: 40_000 }, () => ({ ...plain, ...random.pick(kinds)() })),
  )
  expect(JSON.stringify(rowsOf(sorter.toTable())) === JSON.stringify(expected)).toBe(true)
})
