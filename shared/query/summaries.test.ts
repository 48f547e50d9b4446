import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { open, UsageError } from '../../builder/entries/client.ts'
import { meteredFetch } from '../../fixtures/hosts/metered-fetch.ts'
import { Random } from '../../fixtures/simulate/random.ts'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { linesOf } from '../../fixtures/testing/lines-of.ts'
import { buildIndex, hosted, indexed, TINY, toLines, writeFiles } from '../../fixtures/testing/roots.ts'
import {
  modelHasKeys,
  modelKey,
  modelKeys,
  modelOverlaps,
  modelRecord,
} from '../../fixtures/testing/scan-model.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { codeAbove, codeBelow, levelOfCode } from '../format/summary.ts'
import { log10OfLevel, parseLevel } from '../records/numbers.ts'

test('codes round outward, by little', () => {
  const property = fc.property(fc.double({ noNaN: true }), value => {
    const [below, above] = [codeBelow(value), codeAbove(value)]
    expect(levelOfCode(below) <= value && value <= levelOfCode(above)).toBe(true)
    expect([below > 0, above - below <= 1]).toEqual([true, true])
  })
  fc.assert(property, { seed: 1, numRuns: 3000 })
})

test('levels keep the order of numbers too small for a double', () => {
  const texts = [
    '-1',
    '-1e-400',
    '0',
    '1e-9999',
    `0.${'0'.repeat(500)}1`,
    '1e-400',
    '2.5E-400',
    '5e-324',
    '1e-300',
    '1',
    'Infinity',
  ]
  const levels = texts.map(parseLevel)
  expect(levels).toEqual([...new Set(levels)].sort((a, b) => a - b))
  expect(log10OfLevel(parseLevel('1e-400'))).toBeCloseTo(-400)
  expect(['', ' ', 'NA', 'NaN', '0x10', 'true'].map(parseLevel)).toEqual(Array(6).fill(NaN))
})

function scoredRecords(random, count) {
  const score = () =>
    random.pick([
      0,
      0.5,
      -2,
      null,
      undefined,
      'NA',
      '0.25',
      [0.1],
      [],
      [random.normal() * 3, null, 'NA', random.normal() * 3],
      random.next(),
      random.next() ** 40,
      random.normal(),
    ])
  const records = Array.from({ length: count }, () => ({ ...modelRecord(random), p: score(), q: score() }))
  for (const record of records.filter(({ start, end }) => typeof start === 'number' && end)) {
    Object.assign(record, {
      start: record.start * 1000,
      end: record.start * 1000 + (record.end - record.start),
    })
  }
  return records
}
const numbersIn = value =>
  [value]
    .flat()
    .filter(one => typeof one === 'number' || one === '0.25')
    .map(Number)
const sortForRuns = records =>
  records.sort((a, b) => `${a.group}${a.chr}`.localeCompare(`${b.group}${b.chr}`) || a.start - b.start || 0)

test.each([
  ['group,chr:start', sortForRuns],
  ['k|alt,chr:start-end', records => records],
  ['k|alt', records => records.sort((a, b) => String(a.k).localeCompare(String(b.k)))],
])('filters, top lists and lists of values on %s equal a plain scan', async (schema, arrange) => {
  const random = new Random(schema.length)
  const records = arrange(scoredRecords(random, 900))
  const files = { 'd/a.json': records.slice(0, 300), 'd/c.json.gz': toBgzf(toLines(records.slice(600)), 400) }
  const { root } = await indexed(files, schema, { summary: ['p'] }, TINY)
  writeFiles(root, { 'd/b.json': records.slice(300, 600) })
  await buildIndex(root, schema, { summary: ['p'] }, TINY)
  const db = await open(root)
  expect((await runQueryCommand(['--root', root, 'verify'])).status).toBe(0)

  for (let i = 0; i < 60; i++) {
    const keys = Array.from({ length: 1 + (i % 3) * (i % 2) * 2 }, () =>
      schema.startsWith('group') ? random.pick(['x', 'y']) : String(modelKey(random)),
    )
    const regions = Array.from({ length: 3 }, () => {
      const start = random.below(9e5)
      return { chr: random.pick(['1', 'chr1', '2']), start, end: start + 1 + random.below(4e5) }
    })
    const isEverywhere = !schema.includes(':') || i % 4 === 0
    const args = [
      keys,
      isEverywhere ? '*' : regions.map(({ chr, start, end }) => `${chr}:${start}-${end}`),
    ].slice(0, schema.split(',').length)
    const selected = records.filter(
      record =>
        keys.some(key => modelHasKeys(modelKeys(record, schema), [key], false)) &&
        (isEverywhere || regions.some(region => modelOverlaps(record, schema, region))),
    )
    const expectSame = async (options, expected) =>
      expect(await linesOf(db.query('t', args, options))).toEqual(expected.map(one => JSON.stringify(one)))
    await expectSame({}, selected)
    expect(await db.count('t', args)).toBe(selected.length)

    const [field, bound] = [random.pick(['p', 'q']), random.pick([0, 0.25, 0.5, 1e-8, -1])]
    const [operator, holds] = random.pick([
      ['<', x => x < bound],
      ['<=', x => x <= bound],
      ['>', x => x > bound],
      ['>=', x => x >= bound],
    ])
    const where = `${field} ${operator} ${bound}`
    const passing = selected.filter(record => numbersIn(record[field]).some(holds))
    await expectSame({ where }, passing)
    expect(await db.count('t', args, { where })).toBe(passing.length)

    const descending = i % 5 === 0
    const score = ({ p }) => Math.min(...numbersIn(p).map(x => (descending ? -x : x)))
    const best = pool =>
      pool
        .filter(({ p }) => numbersIn(p).length > 0)
        .sort((a, b) => score(a) - score(b))
        .slice(0, i)
    await expectSame({ top: i, by: 'p', descending }, best(selected))
    await expectSame({ top: i, by: 'p', descending, where }, best(passing))
  }
})

describe('a filter', () => {
  const LINES = [
    '{"k":1,"p":1e-400,"c":"Stop gained","af":{"EU":0.1},"tags":["a",7],"chr":"8"}',
    '{"k":1,"p":0,"c":"missense","af":{"EU":0.3},"chr":"X","ok":true}',
    '{"k":1,"p":"1e-500","c":null,"a b":1,"chr":8}',
  ]
  const numbersOf = async options => {
    const { db } = await indexed({ 'd/a.json': LINES.join('\n') }, 'k', { summary: ['p'] })
    return (await linesOf(db.query('t', [1], options))).map(line => LINES.indexOf(line))
  }

  test.each([
    ['p>0 AND p<1e-450', [2]],
    ['p == 0', [1]],
    ['c="stop GAINED"', [0]],
    ['c != missense', [0]],
    ["c < 'n'", [1]],
    ['af.EU≤0.1', [0]],
    ['tags=7 && tags=a', [0]],
    ['tags>6', [0]],
    ['tags!=7', []],
    ['chr=8', [0, 2]],
    ['chr!=8', [1]],
    ['ok=true', [1]],
    ['a b=1', [2]],
  ])('%s', async (where, expected) => expect(await numbersOf({ where })).toEqual(expected))

  test('ranks numbers that underflow', async () =>
    expect(await numbersOf({ top: 3, by: 'p' })).toEqual([1, 2, 0]))

  test.each([
    { where: '' },
    { where: 'p<' },
    { where: 'p<1 or p>2' },
    { where: 'p<1 and' },
    { where: 'p<5e-8x' },
    { where: 'P<1' },
    { top: 1 },
    { top: 1, by: 'x' },
  ])('%j is refused', options => expect(numbersOf(options)).rejects.toThrow(UsageError))
})

describe('on sorted data with a peak', () => {
  const records = ['1', '2'].flatMap(chr =>
    Array.from({ length: 20_000 }, (_, i) => ({
      t: 'a',
      chr,
      pos: 1 + i * 3000,
      p: chr === '2' && i % 10_000 < 3 ? 10 ** (-20 - (i % 7)) : 0.01 + (i % 97) / 100,
    })),
  )
  const setUp = async () => {
    const { root } = await indexed({ 'd/a.json': records }, 't,chr:pos', { summary: ['p'] })
    const meter = meteredFetch()
    return { root, meter, db: await open(await hosted(root), { fetch: meter.fetch }) }
  }

  test.each([{ where: 'p<5e-8' }, { top: 6, by: 'p' }])('%j reads little', async options => {
    const { db, meter } = await setUp()
    expect(await db.query('t', ['a', '*'], options).toArray()).toHaveLength(6)
    expect(meter.bytes).toBeLessThan(toLines(records).length / 25)
  })

  test.each([
    ['*', 100],
    ['2', 50],
    ['2:30000000-31000000', 400],
  ])('the overview of %s bounds its records, from the index alone', async (locus, bins) => {
    const { db, meter } = await setUp()
    const overview = await db.overview('t', ['a', locus], { bins })
    expect(meter.requests.filter(({ url }) => url.includes('/d/'))).toEqual([])
    expect(meter.roundTrips).toBe(2)
    for (const { contig, start, end, records: count, summaries } of overview) {
      const inside = records
        .filter(({ chr, pos }) => chr === contig && pos >= start && pos < end)
        .map(({ p }) => p)
      expect(count).toBe(inside.length)
      expect(Math.min(...inside) / summaries.p.least).toBeCloseTo(1.002, 2)
      expect(summaries.p.greatest / Math.max(...inside)).toBeCloseTo(1.002, 2)
    }
    expect(overview.reduce((sum, bin) => sum + bin.records, 0)).toBeGreaterThanOrEqual(
      await db.count('t', ['a', locus]),
    )
  })

  test('the commands take filters, top lists and several values', async () => {
    const { root } = await setUp()
    writeFiles(root, { list: '\ufeff1:1\r\n\r\n2:1-3002\r\n' })
    const printed = async (...args) => (await runQueryCommand(args, { cwd: root })).stdout
    expect(await printed('count', 't', 'a', '*', '--where', 'p<5e-8', '--where', 'pos<9999')).toBe('3\n')
    expect(await printed('count', 't', 'a', '--from', 'list', '--or', '2:3001')).toBe('3\n')
    expect(await printed('query', 't', 'a', '1:1', '--or', '2:1', '--top', '1', '--by', 'p')).toBe(
      toLines([records[20_000]]),
    )
  })
})
