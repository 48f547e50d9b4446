import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { meteredFetch } from '../fixtures/hosts/metered-fetch.ts'
import { Random } from '../fixtures/simulate/random.ts'
import { runBuildCommand, runQueryCommand } from '../fixtures/testing/commands.ts'
import { linesOf } from '../fixtures/testing/lines-of.ts'
import {
  buildIndex,
  hosted,
  indexed,
  tempRoot,
  TINY,
  toLines,
  writeFiles,
} from '../fixtures/testing/roots.ts'
import { toBgzf } from '../fixtures/testing/to-bgzf.ts'
import { open } from './entries/client.ts'

const RECORDS = Array.from({ length: 120 }, (_, i) => {
  return {
    chr: i < 60 ? 8 : 'X',
    pos: 1000 + i * 7,
    id: i % 9 ? `rs${i}` : null,
    p: i % 11 ? (i + 1) / 1000 : null,
    note: i % 2 ? 'é' : '007',
  }
})
const table = (separator, cell = value => value ?? 'NA') =>
  [Object.keys(RECORDS[0]), ...RECORDS.map(Object.values)]
    .map(row => `${row.map(cell).join(separator)}\n`)
    .join('')
const TSV = table('\t')
const verify = async root =>
  expect(await runQueryCommand(['--root', root, 'verify'])).toMatchObject({ status: 0, stderr: '' })

describe('the same rows give the same answers', () => {
  const padded = text => text.replaceAll('\n', ',,\r\n')
  test.each(
    Object.entries({
      'a.json': toLines(RECORDS),
      'a.tsv': TSV,
      'a.tsv.gz': gzipSync(TSV),
      'bgzf.tsv.gz': toBgzf(TSV, 500),
      'a.csv': table(',', value => value ?? ''),
      'quoted.csv': table(',', value => `"${value ?? ''}"`),
      'aligned.assoc': table(' ', value => String(value ?? 'NA').padStart(8)),
      'preamble.txt': `##a=b\n##c\n#${TSV}`,
      'plain-header.txt': `## made by a tool\n${TSV}`,
      'title.csv': padded(`\ufeffMy results, 2026,,,\n,,,,\n${table(',')},,,,\n`),
      'title.tsv': `Results of the second run\n\n${TSV}\t\t\t\t\n\n`,
      'semicolons.csv': `sep=;\r\n${table(';', value => String(value ?? '').replace('.', ','))}`,
      'utf16.txt': Buffer.from(`\ufeff${TSV.replaceAll('\n', '\r\n')}`, 'utf16le'),
      'mac.csv': table(',').replaceAll('\n', '\r'),
      'joined.tsv': TSV.replace('X\t', `${TSV.split('\n')[0]}\nX\t`),
      'bare-point.tsv': TSV.replaceAll('0.', '.'),
      'capitals.tsv': TSV.replace('chr\tpos\tid\tp', 'CHR\tPos\tid\tP'),
      'spaces.csv': table(', '),
    }),
  )('%s', async (name, content) => {
    const root = tempRoot({ [`d/${name}`]: content })
    await buildIndex(root, 'chr:pos', { summary: ['p'] }, TINY)
    await buildIndex(root, 'id', { name: 'ids', pack: true }, TINY)
    const db = await open(root)
    expect(await db.all('t').toArray()).toEqual(RECORDS)
    expect(await db.query('t', ['chrX:1500-1700'], { where: 'p>0.08' }).toArray()).toEqual(
      RECORDS.filter(({ pos, p }) => pos < 1700 && p > 0.08),
    )
    expect((await db.query('ids', ['RS7']).toArray()).map(Object.values)).toEqual([Object.values(RECORDS[7])])
    expect(await db.count('ids', ['NA'])).toBe(0)
    await verify(root)
    expect((await buildIndex(root, 'chr:pos', { summary: ['p'] }, TINY)).indexes[0].changed).toBe(false)
  })
})

test('quoted cells may hold separators, quotes and line breaks', async () => {
  const { db, report } = await indexed(
    { 'd/a.csv': 'k,text\r\n"a,b","say ""hi"""\r\nc,"two\r\nlines"\r\nd,5"\r\n' },
    'k',
  )
  expect(await db.all('t').toArray()).toEqual([
    { k: 'a,b', text: 'say "hi"' },
    { k: 'c', text: 'two\nlines' },
    { k: 'd', text: '5"' },
  ])
  expect(report.notes).toEqual([expect.stringContaining('BGZF copy')])
})

test('columns may be named by number, with or without a header, and R may leave the first unnamed', async () => {
  const named = await indexed({ 'd/a.tsv': TSV }, '1:2', { summary: ['4'] })
  expect(await named.db.indexes()).toMatchObject([{ schema: 'chr:pos', summary: ['p'] }])
  const bare = await indexed({ 'd/a.tsv': TSV.slice(TSV.indexOf('\n') + 1) }, '3,1:2')
  expect(await bare.db.query('t', ['rs1', '8']).toArray()).toEqual([
    { 1: 8, 2: 1007, 3: 'rs1', 4: 0.002, 5: 'é' },
  ])
  const fromR = await indexed({ 'd/a.txt': '"k" "n"\n"1" "a b" 5\n"2" "c" 6\n' }, 'k')
  expect(await fromR.db.query('t', ['a b']).toArray()).toEqual([{ row: 1, k: 'a b', n: 5 }])
})

test.each([
  ['a.tsv', `${TSV}8\t5`, /line 122: .*has 2 cells where the table has 5/],
  ['a.tsv', `${TSV}8\t5\ta\t1\tb\tc\n`, /line 122: .*has 6 cells/],
  ['a.csv', `${table(',')}8,5,"a,1,b\n`, /line 122: the quote that opens cell 3/],
  ['a.tsv', Buffer.from(TSV, 'latin1'), /line 3: .*not valid UTF-8.*Latin-1/],
  ['a.csv', 'chr;pos;p\n1;1.200;0,5\n', /decimal commas, so 1.200 is ambiguous/],
  ['a.xlsx.txt', 'PK\x03\x04', /zip archive/],
  ['a.vcf', '##fileformat=VCFv4.2\n1\t5\n', /no #CHROM line/],
])('bad table %# is refused with its cause', async (name, content, cause) => {
  await expect(buildIndex(tempRoot({ [`d/${name}`]: content }), 'chr:pos')).rejects.toThrow(cause)
})

test('the kernel and the plain reader agree on awkward cells', async () => {
  const random = new Random(4)
  const cells = [
    'a',
    'A',
    'NA',
    '.',
    '',
    '.5',
    '0.5',
    '+1',
    '1.',
    '-.5',
    '-',
    '+',
    'é',
    ' x',
    'x ',
    '\xa0x',
    'x\xa0',
    'à',
    '"q"',
    '""',
    '"a""b"',
    '" p "',
    'a"b',
    '\\',
    '#n',
    '12',
    '1e3',
    'x'.repeat(40),
  ]
  for (const separator of ['\t', ',', ';', ' ']) {
    const usable = cells.filter(cell => separator !== ' ' || /^[^ ]+$/.test(cell))
    const row = () => [
      random.pick(usable),
      random.pick(['1', '"2"', 'X']),
      random.pick(['5', '70', 'NA']),
      random.pick(usable),
      random.pick(usable),
    ]
    const rows = Array.from({ length: 1500 }, () => row().join(separator) + random.pick(['\n', '\r\n']))
    const { root, db } = await indexed(
      { 'd/a.txt': `k c p v w\n`.replaceAll(' ', separator) + rows.join('') },
      'k|v,c:p',
      { summary: ['w'] },
    )
    expect(await db.count('t')).toBe(1500)
    await verify(root)
  }
})

describe('with no schema', () => {
  const vcf = rows =>
    `##fileformat=VCFv4.3\n${'##contig=<ID=x>\n'.repeat(3000)}#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ts1\n${rows.map(row => `${row.replaceAll(' ', '\t')}\n`).join('')}`
  const ENDS = [
    ['1 100 rs1;rs2 ACG A,T . PASS GENE=abc;AF=0.1,0.2;DB GT:LP 0/1:8.5', 103],
    ['1 200 . A <DEL> 9 . SUPEREND=1;END=300 GT 0/1', 301],
    ['1 400 . A <DEL> . . SVLEN=-50;GENE=def LP 1', 451],
    ['1 500 . A <INS> . . SVLEN=50 GT .', 501],
    ['1 600 . A A]2:5] . . END=99999 GT .', 601],
    ['1 700 . A <TRA> . . CHR2=2;END=99999 GT .', 701],
    ['1 800 . AC A . . END=5 GT .', 802],
    ['1 900 . A <*> . . END=. GT .', 901],
  ]

  test('VCF records reach as far as END, SVLEN or REF says, but never to a mate', async () => {
    const { root, db, report } = await indexed(
      { 'd/a.vcf': vcf(ENDS.map(([row]) => row)) },
      undefined,
      {},
      TINY,
    )
    expect(report.notes).toEqual([expect.stringContaining('--schema CHROM:POS-end --summary LP')])
    expect((await db.query('t', ['1']).toArray()).map(({ end }) => end)).toEqual(ENDS.map(([, end]) => end))
    expect([
      await db.count('t', ['1:300']),
      await db.count('t', ['1:301']),
      await db.count('t', ['1:5000']),
    ]).toEqual([1, 0, 0])
    expect(await db.query('t', ['*'], { where: 'LP>7 and INFO.AF=0.2' }).toArray()).toEqual([
      {
        CHROM: 1,
        POS: 100,
        end: 103,
        ID: ['rs1', 'rs2'],
        REF: 'ACG',
        ALT: ['A', 'T'],
        QUAL: null,
        FILTER: 'PASS',
        INFO: { GENE: 'abc', AF: [0.1, 0.2], DB: true },
        FORMAT: 'GT:LP',
        samples: { s1: '0/1:8.5' },
        LP: 8.5,
      },
    ])
    await buildIndex(root, 'ID|INFO.GENE', { name: 'ids' })
    expect(await db.match('ids', ['*'], { arity: 1 })).toEqual(['abc', 'def', 'rs1', 'rs2'])
    expect(await linesOf(db.query('ids', ['def']))).toEqual([ENDS[2][0].replaceAll(' ', '\t')])
    await verify(root)
    await expect(buildIndex(root, 'INFO.GEEN')).rejects.toThrow('has the field "INFO.GEEN"')
  })

  test('BED is 0-based, and its settings and empty features are understood', async () => {
    const bed =
      'browser position chr1:1-9\ntrack name="a b"\nchr1\t0\t10\tfirst\nchr1\t20\t20\tempty\ntrack name=two a b\ntig1\t5\t6\n'
    const { root, db } = await indexed({ 'd/a.bed': bed }, undefined)
    expect(await db.query('t', ['1:1']).toArray()).toEqual([
      { chrom: 'chr1', start: 1, end: 11, name: 'first' },
    ])
    expect(
      await Promise.all(['1:10', '1:11', '1:20-22', 'tig1:6'].map(region => db.count('t', [region]))),
    ).toEqual([1, 0, 1, 1])
    expect((await runQueryCommand(['--root', root, 'query', 't', '1:5'])).stdout).toBe('chr1\t0\t10\tfirst\n')
    await verify(root)
  })

  test('an unclear header lists the columns and asks', async () => {
    const root = tempRoot({ 'a.tsv': 'chr\tpos\tbp\n1\t2\t3\n' })
    const stderr = expect.stringMatching(/1 chr, 2 pos, 3 bp\. Add --schema/)
    expect(await runBuildCommand([root, '--name', 't', '--prefix', 'a.tsv'])).toMatchObject({
      status: 2,
      stderr,
    })
  })
})

describe('many files', () => {
  const random = new Random(2)
  const TRACKS = Array.from({ length: 40 }, () =>
    Array.from({ length: 200 }, () => random.below(2e6))
      .sort((a, b) => a - b)
      .map(start => [start, start + 1 + random.below(900)]),
  )
  const text = track => track.map(([start, end]) => `1\t${start}\t${end}\n`).join('')
  const pathOf = i => `d/s${String(i).padStart(2, '0')}.bed${['', '.gz', '.gz'][i % 3]}`
  const FILES = Object.fromEntries(
    TRACKS.map((track, i) => [pathOf(i), [String, toBgzf, gzipSync][i % 3](text(track))]),
  )

  test('files gives exact counts, mostly from the index alone', async () => {
    const meter = meteredFetch(1)
    const db = await open(await hosted((await indexed(FILES, undefined)).root), { fetch: meter.fetch })
    for (let from = 1; from < 2e6; from += 100_000) {
      const counts = TRACKS.map((track, i) => ({
        path: pathOf(i),
        records: track.filter(([start, end]) => start + 1 < from + 1000 && end + 1 > from).length,
      }))
      expect(await db.files('t', [`1:${from}+1000`])).toEqual(counts.filter(({ records }) => records > 0))
    }
    expect(meter.requests.length).toBeLessThan(60)
  })

  test('a query can be limited to files and tell them, and a name can be a key', async () => {
    const { root, db } = await indexed(FILES, undefined)
    expect(await db.count('t', ['1'], { files: ['s01.bed.gz', 'd/s02.bed.gz'] })).toBe(400)
    expect(
      await db.query('t', ['1'], { files: ['s03.bed'], withPath: true, limit: 1 }).toArray(),
    ).toMatchObject([{ '@path': 'd/s03.bed' }])
    await expect(db.count('t', ['1'], { files: ['s3.bed'] })).rejects.toThrow('has no file "s3.bed"')
    const printed = async (...args) => (await runQueryCommand(args, { cwd: root })).stdout
    expect(await printed('files', 't', '1', '--file', 's02.bed.gz')).toBe('d/s02.bed.gz\t200\n')
    expect(await printed('query', 't', '1', '--with-path', '--limit', '1')).toBe(
      `d/s00.bed\t${text(TRACKS[0].slice(0, 1))}`,
    )
    await buildIndex(root, '@stem,chrom:start-end')
    expect((await linesOf(db.query('t', ['s05', '1']))).join('\n')).toBe(text(TRACKS[5]).trim())
  })

  test('records are fetched by line number, also after a rebuild', async () => {
    const lines = ['# a comment', ...text(TRACKS.flat()).trim().split('\n')]
    const { root } = await indexed(
      { 'd/a.bed': lines.join('\n'), 'd/b.bed.gz': toBgzf(lines.join('\n'), 900) },
      undefined,
      {},
      TINY,
    )
    writeFiles(root, { 'd/c.bed': '1\t1\t2\n' })
    await buildIndex(root, undefined, {}, TINY)
    const meter = meteredFetch(1)
    const db = await open(await hosted(root), { fetch: meter.fetch })
    for (const file of ['a.bed', 'b.bed.gz']) {
      for (const [first, last] of [
        [1, 3],
        [4000, 4000],
        [4321, 4700],
        [7999, 9000],
        [9000, 9001],
      ]) {
        expect(await linesOf(db.atLines('t', file, first, last))).toEqual(
          lines.slice(Math.max(first - 1, 1), last),
        )
      }
    }
    expect((await runQueryCommand(['lines', 't', 'a.bed', '2'], { cwd: root })).stdout).toBe(`${lines[1]}\n`)
  })
})
