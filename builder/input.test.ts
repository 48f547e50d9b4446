import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { linesOf } from '../fixtures/testing/lines-of.ts'
import {
  buildIndex,
  filesUnder,
  indexed,
  tempRoot,
  TINY,
  toLines,
  writeFiles,
} from '../fixtures/testing/roots.ts'
import { MAX_KEY_BYTES, MAX_LINE_BYTES } from '../shared/limits.ts'
import { InputError, open, UsageError } from './entries/client.ts'

const SCHEMA = 'trait,chr:pos'
const RECORDS = [1, 2, 3].map(n => ({ trait: 'T2D', chr: '8', pos: n * 1e7, n }))
const CLEAN = toLines(RECORDS)
const failure = (files, schema = SCHEMA, options = {}, tuning = {}) =>
  buildIndex(tempRoot(files), schema, options, tuning).catch(error => error)

describe('ordinary input gives the clean result', () => {
  test.each(
    Object.entries({
      'a byte-order mark': `\ufeff${CLEAN}`,
      'marks inside joined files': CLEAN.replaceAll('{', '\ufeff{'),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      'blank lines': `\n${CLEAN.replaceAll('\n', '\n \r\n\n')}`,
      'no final newline': CLEAN.trim(),
      spaces: CLEAN.replace(/[:,{]/g, '$& '),
      'another field order': toLines(
        RECORDS.map(({ trait, chr, pos, n }) => (n % 2 ? { n, pos, chr, trait } : { trait, chr, pos, n })),
      ),
      escapes: CLEAN.replaceAll('T2D', '\\u0054\\u0032D').replaceAll('"chr"', '"\\u0063hr"'),
      'nested namesakes': CLEAN.replaceAll('}', ',"x":{"trait":"BMI","pos":1},"y":"\\"trait\\":\\"é\\""}'),
      'positions as strings': CLEAN.replace(/(\d{8})/g, '"$1"'),
      'positions with exponents': CLEAN.replaceAll('0000000', '.0E7'),
      'NaN and Infinity': CLEAN.replaceAll('}', ',"p":NaN,"b":[-Infinity,Infinity]}'),
      'deep nesting': CLEAN.replaceAll('}', `,"x":${'['.repeat(200)}${']'.repeat(200)}}`),
      'lines longer than a chunk': CLEAN.replaceAll('}', `,"x":"${'x'.repeat(5e6)}"}`),
    }),
  )('%s', async (_, text) => {
    const { db } = await indexed({ 'd/a.json': text }, SCHEMA)
    const found = await db.query('t', ['T2D', '8:20000000-30000001']).toArray()
    expect(found.map(({ n }) => n)).toEqual([2, 3])
    expect(await linesOf(db.all('t'))).toEqual(Array(3).fill(expect.stringMatching(/^\{.*\}$/)))
  })

  test('every extension is read, and hidden files are not', async () => {
    const warnings = []
    const hidden = [
      '_SUCCESS',
      '.a.json.crc',
      '_temporary/0/a.json',
      '.staging/a.json',
      '_a.json',
      'README.md',
    ]
    const files = {
      'd/a.json': CLEAN,
      'd/b.JSONL': CLEAN,
      'd/e/c.ndjson': CLEAN,
      'd/empty.json': '',
      'd2/a.json': CLEAN,
    }
    const junk = Object.fromEntries(hidden.map(name => [`d/${name}`, 'junk']))
    const { db } = await indexed({ ...files, ...junk }, SCHEMA, { onWarning: text => warnings.push(text) })
    expect(await db.count('t', ['T2D', '8'])).toBe(9)
    expect(warnings).toEqual([expect.stringContaining('README.md')])
  })

  test('a prefix may be one file, or the whole root', async () => {
    const root = tempRoot({ 'a.txt': CLEAN, 'b.json': CLEAN + CLEAN })
    expect((await buildIndex(root, SCHEMA, { prefix: './a.txt' })).indexes[0].records).toBe(3)
    expect((await buildIndex(root, SCHEMA, { prefix: '.' })).indexes[0].records).toBe(6)
  })

  test('a number is its digits as written', async () => {
    const lines = ['{"k":9007199254740993}', '{"k":9007199254740992}', '{"k":1.0}', '{"k":[1,1e3]}']
    const { db } = await indexed({ 'd/a.json': lines.join('\n') }, 'k')
    expect(await db.match('t', ['*'])).toEqual(['1', '1.0', '1e3', '9007199254740992', '9007199254740993'])
    expect(await linesOf(db.query('t', [9007199254740993n]))).toEqual([lines[0]])
    expect(await linesOf(db.query('t', [1]))).toEqual([lines[3]])
  })

  test('positions reach 2^53, and records may have thousands of distinct field names', async () => {
    const records = Array.from({ length: 5000 }, (_, i) => ({
      [`field${i}`]: i,
      chr: 'c',
      pos: 2 ** 53 - 5000 + i,
    }))
    const { db } = await indexed({ 'd/a.json': records }, 'chr:pos')
    expect(await db.query('t', [`c:${2 ** 53 - 2}-`]).toArray()).toEqual(records.slice(-2))
  })
})

describe('bad input is refused with its place and its cause', () => {
  test.each([
    ['{"trait":"T2D","chr":"8","po', /cut off/],
    ['{"trait":"T2D","chr":"8","pos":1,"x":01}', /malformed JSON: column 39/],
    ['{"trait":"T2D","chr":"8","pos":1,}', /malformed JSON/],
    ["{'trait':'T2D'}", /double quotes/],
    ['{"a":1}{"a":2}', /follows the record/],
    ['{"a":1}\r{"a":2}', /carriage return/],
    ['[{"a":1}]', /JSON array/],
    ['Results of run 5', /not a record/],
    [Buffer.from('{"trait":"Sjögren"}', 'latin1'), /not valid UTF-8/],
    [`{"x":${'['.repeat(100_000)}`, /nests deeper than the limit of 512/],
    [JSON.stringify({ trait: 'x'.repeat(MAX_KEY_BYTES + 1), chr: 1, pos: 1 }), /limit is 16,384/],
  ])('case %#', async (line, cause) => {
    const text = Buffer.concat(
      [CLEAN.repeat(200), '\n', line, '\n', CLEAN.repeat(200), 'also bad'].map(part => Buffer.from(part)),
    )
    const error = await failure({ 'd/a.json': CLEAN, 'd/b.json': text }, SCHEMA, { workers: 2 }, TINY)
    expect(error).toBeInstanceOf(InputError)
    expect(error).toMatchObject({ file: 'd/b.json', line: 602, message: expect.stringMatching(cause) })
  })

  test.each([
    [Buffer.from(`\ufeff${CLEAN}`, 'utf16le'), /line 1: the file is UTF-16/],
    [gzipSync(CLEAN), /gzip data under a plain name/],
    [JSON.stringify(RECORDS[0], null, 2), /line 1: .*pretty-printed/],
    [`${CLEAN}{"x":"${'x'.repeat(MAX_LINE_BYTES)}"}\n`, /line 4: .*longer than the limit/],
    ['', /hold no records/],
  ])('whole file %#', async (text, cause) => {
    expect((await failure({ 'd/a.json': text })).message).toMatch(cause)
  })

  test('arrays that multiply past the limit', async () => {
    const many = Array.from({ length: 400 }, (_, i) => i)
    expect((await failure({ 'd/a.json': [{ a: many, b: many }] }, 'a,b')).message).toMatch(
      /160,000 combinations/,
    )
  })

  test('a failed build leaves the previous index, and the data, as they were', async () => {
    const { root } = await indexed({ 'd/a.json': CLEAN }, SCHEMA)
    writeFiles(root, { 'd/b.json': '{"trait"' })
    await expect(buildIndex(root, SCHEMA)).rejects.toThrow('d/b.json, line 1')
    expect(await (await open(root)).query('t', ['T2D', '8']).toArray()).toEqual(RECORDS)
    expect(filesUnder(root).filter(path => !path.startsWith('_index/'))).toEqual(['d/a.json', 'd/b.json'])
  })

  test.each([
    ['Trait,chr:pos', '"trait"'],
    ['trait,chr:psos', '"pos"'],
    ['n|triat', '"trait"'],
  ])('the misspelt schema %s suggests %s', async (schema, nearest) => {
    expect((await failure({ 'd/a.json': CLEAN }, schema)).message).toContain(`Did you mean ${nearest}?`)
  })

  test('on large data a misspelt field fails before the scan, unless the field is said to be rare', async () => {
    const files = { 'd/a.json': CLEAN.repeat(100), 'd/b.json': '{"traits":1}' }
    const stages = []
    const error = await failure(files, 'traits', { onProgress: ({ stage }) => stages.push(stage) }, TINY)
    expect(error.message).toMatch(/Did you mean "trait".*--skip-field-check/)
    expect(stages).toEqual([])
    expect(
      (await indexed(files, 'traits', { skipFieldCheck: true }, TINY)).report.indexes[0].indexedRecords,
    ).toBe(1)
  })

  test('if no record can be indexed, the fields that were seen are named', async () => {
    const error = await failure({ 'd/a.json': [{ trait: null, chr: 1, pos: 1, other: 1 }] })
    expect(error.message).toMatch(/None of the 1 record.*no trait.*trait, chr, pos, other/)
  })

  test.each([
    { prefix: '../x' },
    { prefix: '_index' },
    { prefix: 's3://other/x' },
    { name: 'a/b' },
    { name: '' },
    { workers: 0 },
  ])('the options %j', async options =>
    expect(await failure({ 'd/a.json': CLEAN }, SCHEMA, options)).toBeInstanceOf(UsageError),
  )
})

describe('the report', () => {
  test('counts skipped records, with an example of each kind', async () => {
    const odd = [
      { chr: 8, pos: 1 },
      { trait: 'a', chr: 8, pos: -1 },
      { trait: 'a', chr: '', pos: 1 },
      { trait: {}, chr: 8, pos: 1 },
    ]
    const { report, db } = await indexed({ 'd/a.json': CLEAN.repeat(100) + toLines(odd) }, SCHEMA, {}, TINY)
    expect(report.indexes[0]).toMatchObject({
      records: 304,
      indexedRecords: 300,
      skipped: [
        {
          reason: 'no trait',
          records: 2,
          example: { file: 'd/a.json', line: 301, text: JSON.stringify(odd[0]) },
        },
        { reason: 'no usable locus in chr, pos', records: 2, example: { line: 302 } },
      ],
    })
    expect(await db.count('t', report.indexes[0].example)).toBe(100)
  })

  test.each([
    ['sorted', i => i, []],
    [
      'shuffled',
      i => (i * 7919) % 1000,
      [expect.stringMatching(/badly ordered.*Sort the data by trait, chr, pos/)],
    ],
  ])('on %s data', async (_, position, expected) => {
    const warnings = []
    const records = Array.from({ length: 1000 }, (_record, i) => ({ trait: 'a', chr: 1, pos: position(i) }))
    await indexed({ 'd/a.json': records }, SCHEMA, { onWarning: text => warnings.push(text) })
    expect(warnings).toEqual(expected)
  })
})
