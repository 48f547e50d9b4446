import { expect, test } from 'vitest'
import { runBuildCommand, runQueryCommand } from '../fixtures/testing/commands.ts'
import { indexed, tempRoot } from '../fixtures/testing/roots.ts'

const recordsOf = async (name, text, schema) =>
  (await indexed({ [`d/${name}`]: text }, schema)).db.all('t').toArray()

test('odd first lines of BED are records, and its header may follow a track line', async () => {
  const { db, report } = await indexed(
    { 'd/a.bed': '1\t-5\t9\ta\n1\t1e+05\t100500\tb\n1\t2\t3\tc\n' },
    undefined,
  )
  expect((await db.query('t', ['1']).toArray()).map(({ name }) => name)).toEqual(['b', 'c'])
  expect(report.indexes[0].skipped).toMatchObject([{ records: 1, example: { line: 1 } }])
  await expect(recordsOf('a.bed', '1 0 5\n1\t7\t9\n')).rejects.toThrow('line 1')
  expect(await recordsOf('a.bed', 'track name=a\n#chrom\tstart\tend\tgene\n1\t0\t5\tA\n')).toEqual([
    { chrom: 1, start: 1, end: 6, gene: 'A' },
  ])
})

test.each([
  ['X\t5\tnan\n1\t6\t0.1\n', '1:2'],
  ['rs1\tABC\nrs22\tDEF\n', '1'],
])('the first row of headerless table %# is a record', async (text, schema) => {
  expect(await recordsOf('a.tsv', text, schema)).toHaveLength(2)
})

test('lists of integers are not decimal commas', async () => {
  const records = await recordsOf('a.tsv', 'CHROM\tPOS\tAD\n1\t5\t0,15\n1\t6\t12,0\n')
  expect(records.map(({ AD }) => AD)).toEqual(['0,15', '12,0'])
})

test.each(['n,CHR,BP\n7,1,5,\n8,1,6,\n', 'n,CHR,BP,\n7,1,5\n8,1,6\n'])(
  'a separator at the end of only some lines shifts no column (%#)',
  async text => {
    expect((await recordsOf('a.csv', text))[0]).toEqual({ n: 7, CHR: 1, BP: 5 })
  },
)

test('the names of a locus mark the header', async () => {
  expect(await recordsOf('a.csv', 'Place,Place,Result\nCHR,BP,P\n1,5,0.1\n')).toEqual([
    { CHR: 1, BP: 5, P: 0.1 },
  ])
  expect(await recordsOf('a.csv', 'CHR,BP,101,102\n1,5,0,2\n')).toEqual([{ CHR: 1, BP: 5, 101: 0, 102: 2 }])
})

test('a comma in each row of a space-separated table is not its separator', async () => {
  const [record] = await recordsOf('a.txt', `SNP CHR BP alleles\n${'rs1 1 5 A,C\n'.repeat(5)}`)
  expect(record).toEqual({ SNP: 'rs1', CHR: 1, BP: 5, alleles: 'A,C' })
})

test('the report names separators between thousands, and shows tabs as they are', async () => {
  const root = tempRoot({ 'a.tsv': 'CHR\tBP\n1\t900\n1\t1,234,567\n' })
  const { stderr } = await runBuildCommand([root, '--name', 't', '--prefix', 'a.tsv'])
  expect(stderr).toContain('no separators between thousands), such as a.tsv, line 3: 1\t1,234,567')
})

test('headers that differ in case between files draw a warning', async () => {
  const root = tempRoot({ 'd/a.csv': 'CHR,BP,BETA\n1,5,1\n', 'd/b.csv': 'chr,bp,beta\n1,6,2\n' })
  const build = async (...flags) =>
    (await runBuildCommand([root, '--name', 't', '--prefix', 'd', ...flags])).stderr
  expect(await build()).toContain('"BETA" of d/a.csv is "beta" in d/b.csv')
  expect(await build('--summary', 'BETA')).not.toContain('warning')
})

test('a BED header under another name draws a note', async () => {
  const { report } = await indexed({ 'd/a.txt': '#chrom\tchromStart\tchromEnd\n1\t0\t5\n' }, undefined)
  expect(report.notes).toContainEqual(expect.stringContaining('counts from 0'))
})

test('create turns column numbers into names, as a build does', async () => {
  const cwd = tempRoot({ 'a.csv': 'CHR,BP\n1,5\n' })
  const run = (...args) => runQueryCommand(args, { cwd })
  expect(await run('create', 'later', 'absent/', '1:2')).toMatchObject({ status: 0 })
  await run('create', 't', 'a.csv', '1:2')
  await run('index', 't', '--yes')
  expect((await run('query', 't', '1', '--format', 'jsonl')).stdout).toBe('{"CHR":1,"BP":5}\n')
})

test('the column @path keeps its name in an export', async () => {
  const { root } = await indexed({ 'd/a.csv': 'CHR,BP\n1,5\n' }, undefined)
  const { stdout } = await runQueryCommand(['query', 't', '1', '--with-path', '--format', 'csv'], {
    cwd: root,
  })
  expect(stdout).toBe('@path,CHR,BP\nd/a.csv,1,5\n')
})

test('a note may follow #CHROM, and what a spreadsheet did is named', async () => {
  const vcf = '#CHROM POS ID REF ALT QUAL FILTER INFO\n#note\n1 5 . A C . . .\n'.replaceAll(' ', '\t')
  expect(await recordsOf('a.vcf', vcf)).toHaveLength(1)
  await expect(recordsOf('a.vcf', `"##INFO=<ID=A,Number=1>"\n${vcf}`)).rejects.toThrow('a spreadsheet')
  await expect(recordsOf('a.txt', 'PK\x03\x04')).rejects.toThrow('save the sheet as CSV')
})

test('joined VCFs are refused unless their samples are the same', async () => {
  const vcf = samples =>
    `##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT ${samples}\n1 5 . A C . . . GT 0/1 1/1\n`.replaceAll(
      ' ',
      '\t',
    )
  expect(await recordsOf('a.vcf', `${vcf('a b')}\ufeff${vcf('a b').replaceAll('\n', '\r\n')}`)).toHaveLength(
    2,
  )
  for (const others of ['c d', 'b a'])
    await expect(recordsOf('a.vcf', vcf('a b') + vcf(others))).rejects.toThrow(
      /a\.vcf, line 5: .*other samples.*separate files/,
    )
})

test.each([
  ['a.tsv', 'CHR\tBP\n1\t900\n1\t25.000\n', undefined, '25.000'],
  ['a.csv', 'CHR;BP;P\n1;900;0,5\n1;2,000;0,5\n', undefined, '2,000'],
  ['a.csv', 'c,at\n1,900\n1,"125.000"\n', 'c:at', '125.000'],
  ['a.csv', 'SNP,CHR,BP\nrs1,1,900\nrs2,1,1.000\n', 'SNP', '1.000'],
  ['a.bed', '1\t1\t2\n1\t2\t3\n1\t4\t7.000\n', undefined, '7.000'],
])('position %# may mean thousands, and is refused', async (name, text, schema, cell) => {
  await expect(recordsOf(name, text, schema)).rejects.toThrow(
    `line 3: the position ${cell} may mean thousands`,
  )
})

test('three decimals are read where they cannot be thousands', async () => {
  const { db } = await indexed(
    { 'd/a.csv': 'CHR,BP,P\n1,0.000,1.000\n1,25.0,1.000\n1,2500.000,1.000\n' },
    undefined,
  )
  expect((await db.query('t', ['1']).toArray()).map(({ BP }) => BP)).toEqual([0, 25, 2500])
})

test.each([
  ['# made by hand\n1 5 0.1\n', '1:2', { 1: 1, 2: 5, 3: 0.1 }],
  ['# made, checked, signed\n1,5,0.1\n', '1:2', { 1: 1, 2: 5, 3: 0.1 }],
  ['# gene list\ngene kind\nA x\n', 'gene', { gene: 'A', kind: 'x' }],
  ['# chr pos p\n1 5 0.1\n', undefined, { chr: 1, pos: 5, p: 0.1 }],
  ['# Gene score\nA 5\n', 'gene', { gene: 'A', score: 5 }],
  ['#gene\tscore\nA\t5\n', '1', { gene: 'A', score: 5 }],
])(
  'comment %# is the header only if it cannot be prose, or the schema names it',
  async (text, schema, record) => {
    expect(await recordsOf('a.txt', text, schema)).toEqual([record])
  },
)

test('a header that the schema chose holds through packing and verify', async () => {
  const { root, db } = await indexed({ 'd/a.txt': '# gene kind\nA x\nB y\n' }, 'gene', { pack: true })
  expect(await db.count('t', ['A'])).toBe(1)
  expect(await runQueryCommand(['--root', root, 'verify'])).toMatchObject({ status: 0 })
})

test('column numbers are refused where a comment or the row below it may be the header', async () => {
  await expect(recordsOf('a.txt', '# gene kind\nA x\nB y\n', '1')).rejects.toThrow('the # line or "A x"')
})

test.each(['[Table 1]', '[Table 1],,', '[1] Results'])('the title %s is not JSON', async title => {
  expect(await recordsOf('a.csv', `${title}\nCHR,BP,note\n1,5,"a\nb"\n`)).toEqual([
    { CHR: 1, BP: 5, note: 'a\nb' },
  ])
})

test.each(['[{"a":1}]', '[\n{"a":1}\n]', '[1,2]\n[3,4]'])('array %# is JSON under any name', async text => {
  await expect(recordsOf('a.txt', text, 'a')).rejects.toThrow('array')
})

test('no-break spaces around cells are padding', async () => {
  const text = '_SNP,CHR_,BP,P_\nrs1_,_1,5_,"_0.5"\n,,,_\nrs_2,1,6,NA_\n'.replaceAll('_', '\xa0')
  const { db } = await indexed({ 'd/a.csv': text }, 'SNP')
  expect(await db.query('t', ['rs1']).toArray()).toEqual([{ SNP: 'rs1', CHR: 1, BP: 5, P: 0.5 }])
  expect(await db.query('t', ['rs\xa02']).toArray()).toMatchObject([{ P: null }])
  expect(await db.count('t')).toBe(2)
})

test.each([
  ['FORMAT.DP', '>10'],
  ['FORMAT.GT', '="0/1"'],
])('a filter on %s says how to build an index that has it', async (field, comparison) => {
  const lines = [
    '#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a',
    '1 5 . A C . . . GT:DP 0/1:30',
    '1 6 . A C . . . GT:DP 1/1:3',
  ]
  const files = { 'd/a.vcf': lines.join('\n').replaceAll(' ', '\t') }
  const count = async options =>
    (await indexed(files, 'CHROM:POS', options)).db.count('t', ['1'], { where: field + comparison })
  await expect(count({})).rejects.toThrow(`--summary ${field}`)
  expect(await count({ summary: [field] })).toBe(1)
})

test('GFF may have track and browser lines, and a sequence named track', async () => {
  const line = seqid => `${seqid}\t.\tgene\t1\t9\t.\t+\t.\tID=${seqid}\n`
  const text = `browser position c:1-9\ntrack name="a b"\n${line('c')}track name=b\n${line('track')}`
  expect((await recordsOf('a.gff3', text)).map(({ seqid }) => seqid)).toEqual(['c', 'track'])
})

test.each([
  ['gene_id "g"; # a note; of "mine"', { gene_id: 'g' }],
  ['gene_id "g" #a note', { gene_id: 'g' }],
  ['gene_id g # a note', { gene_id: 'g' }],
  ['gene_id "g # 1"; color #ff0000; a#b c', { gene_id: 'g # 1', color: '#ff0000', 'a#b': 'c' }],
])('a comment is not among the GTF attributes in %s', async (text, attributes) => {
  const [record] = await recordsOf('a.gtf', `c\t.\tgene\t1\t9\t.\t+\t.\t${text}\n`)
  expect(record.attributes).toEqual(attributes)
})
