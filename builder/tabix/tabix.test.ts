import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import {
  randomInterval,
  sortedIntervals,
  toBedLine,
  toTabixRegion,
} from '../../fixtures/simulate/intervals.ts'
import { Random } from '../../fixtures/simulate/random.ts'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { hosted, tempRoot } from '../../fixtures/testing/roots.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { FormatError, StaleIndexError, UsageError } from '../../shared/errors.ts'
import { buildTabixIndex, readTabix, type TabixIndexOptions } from '../entries/builder.ts'

async function all(lines: AsyncIterable<string>): Promise<string[]> {
  const found = []
  for await (const line of lines) found.push(line)
  return found
}

async function indexed(name: string, text: string, options?: TabixIndexOptions, blockBytes?: number) {
  const root = tempRoot({ [name]: toBgzf(text, blockBytes) })
  const path = join(root, name)
  await buildTabixIndex(path, options)
  return { root, path, file: await readTabix(path) }
}

test.each([
  { blockBytes: 7, bases: 1e6, csi: false, lineEnd: '\r\n' },
  { blockBytes: 300, bases: 2 ** 29, csi: false, lineEnd: '\n' },
  { blockBytes: 65_280, bases: 1e7, csi: false, lineEnd: '\n#note\n\n' },
  { blockBytes: 50, bases: 1e7, csi: true, lineEnd: '\n' },
  { blockBytes: 1000, bases: 2 ** 40, csi: true, lineEnd: '\n' },
])('answers are those of a plain scan: %j', async ({ blockBytes, bases, csi, lineEnd }) => {
  const random = new Random(blockBytes)
  const records = sortedIntervals(random, 800, bases)
  const { file } = await indexed('a.bed.gz', records.map(toBedLine).join(lineEnd), { csi }, blockBytes)
  expect(await all(file.lines('.'))).toEqual(records.map(toBedLine))
  for (let count = 0; count < 150; count++) {
    const region = randomInterval(random, bases)
    const expected = records.filter(
      one => one.contig === region.contig && one.begin < region.end && one.end > region.begin,
    )
    expect(await all(file.lines(toTabixRegion(region)))).toEqual(expected.map(toBedLine))
  }
})

test.each([
  ['ACGT\tA\t.\t.\t.', 103],
  ['A\t<DEL>\t.\t.\tCIEND=1;END=40000', 40_000],
  ['A\t<DEL>\t.\t.\tSVLEN=-50000', 50_099],
  ['A\t<INS>,<DUP:TANDEM>\t.\t.\tSVLEN=9000,20', 119],
  ['A\t<INS>\t.\t.\tSVLEN=9000', 100],
  ['AC\tA]2:5]\t.\t.\tEND=5', 101],
  ['A\tC\t.\t.\tEND=.', 100],
])('a VCF record at 100 with %j ends at %i', async (rest, last) => {
  const { file } = await indexed('a.vcf.gz', `1\t100\t.\t${rest}\n`)
  expect(await all(file.lines(`1:${last}`))).toHaveLength(1)
  expect(await all(file.lines(`1:${last + 1}`))).toEqual([])
  expect(await all(file.lines('1:1-99'))).toEqual([])
})

test('a SAM record spans its CIGAR', async () => {
  const { file } = await indexed('a.sam.gz', '@HD\nr\t0\tc\t10\t9\t2S5M3I10N5M\t*\n')
  expect([await all(file.lines('c:29')), await all(file.lines('c:30'))].map(one => one.length)).toEqual([
    1, 0,
  ])
})

test('regions are read as htslib reads them', async () => {
  const { file } = await indexed('a.bed.gz', 'a\t4\t5\na\t1499\t1500\na:1-5\t0\t1\nb:c\t0\t1\n')
  const counts = {
    a: 2,
    'a:6': 1,
    'a:-5': 1,
    'a:5-': 2,
    'a:1,500-1.5k': 1,
    '{a:1-5}': 1,
    '{a}:1-5': 1,
    'b:c': 1,
    z: 0,
  }
  for (const [region, count] of Object.entries(counts))
    expect(await all(file.lines(region)), region).toHaveLength(count)
  for (const region of ['a:1-5', 'a:9-3', 'a:x', ''])
    await expect(all(file.lines(region))).rejects.toThrow(UsageError)
})

test.each(['\ufeff#h\na\t1\t2\n', '\ufeffa\t1\t2'])('a byte-order mark is no part of %j', async text => {
  const { file } = await indexed('a.bed.gz', text, {}, 5)
  expect(await all(file.lines('a'))).toEqual(['a\t1\t2'])
  expect(await all(file.header())).toEqual(text.match(/#h/g) ?? [])
})

test.each([
  [toBgzf('#h\na\t5\t9\na\t4\t9\n'), /line 3: the file is not sorted: start 4 comes after 5.*-k1,1 -k2,2n/],
  [toBgzf('a\t5\t9\nb\t4\t9\na\t6\t9\n'), /line 3: the file is not sorted: "a" comes again after "b"/],
  [toBgzf('a\t5\t536870913\n'), /line 1: position 536,870,913 is past 2\^29.*-C/],
  [toBgzf('#h\ntrack name=x\n'), /line 2: .*no tabs.*-S 2/],
  [toBgzf('a\t1\t2\na\t1e+05\t100001\n'), /line 2: column 2 .*"1e\+05"/],
  [toBgzf('a\t1.000\t2.000\n'), /line 1: column 2 .*"1.000"/],
  [toBgzf('a\t1\t2\na \t3\t4\n'), /line 2: the name "a " has a space/],
  [toBgzf('a\t5\t3\n'), /line 1: the end, 3, is before/],
  [toBgzf('#h\ra\t5\t9\r'), /line 1: .*carriage return/],
  [toBgzf('#\0h\0\n\0'), /line 1: it is UTF-16/],
  [toBgzf('a\t5\t9\n').subarray(0, -30), /cut off/],
  [gzipSync('a\t5\t9\n'), /plain gzip.*static-bioindex bgzip/],
  ['a\t5\t9\n', /not BGZF/],
  ['', /empty/],
])('bad input %# is refused, and no index is left', async (content, message) => {
  const root = tempRoot({ 'a.bed.gz': content })
  await expect(buildTabixIndex(join(root, 'a.bed.gz'))).rejects.toThrow(message)
  expect(readdirSync(root)).toEqual(['a.bed.gz'])
})

test('changed data and a damaged index are errors', async () => {
  const text = 'a\t1\t2\n'.repeat(100)
  const { path, file } = await indexed('a.bed.gz', text, {}, 60)
  for (const changed of [toBgzf(text, 60).subarray(0, 200), toBgzf(text.replaceAll('a', 'b'), 60)]) {
    writeFileSync(path, changed)
    await expect(all(file.lines('a'))).rejects.toThrow(StaleIndexError)
  }
  writeFileSync(`${path}.tbi`, toBgzf('TBI\x01\x01'))
  await expect(readTabix(path)).rejects.toThrow(FormatError)
})

test('a URL gives the same lines as a path', async () => {
  const lines = sortedIntervals(new Random(1), 30_000, 1e8).map(toBedLine)
  const { root } = await indexed('a b.bed.gz', `#h\n${lines.join('\n')}\n`)
  const url = await hosted(root)
  const file = await readTabix(`${url}a%20b.bed.gz?signature=1`)
  expect([...(await all(file.header())), ...(await all(file.lines('.')))]).toEqual(['#h', ...lines])
  await expect(readTabix(`${url}absent.gz`)).rejects.toThrow(/absent.gz does not exist/)
})

test('the command indexes and queries with the flags of htslib', async () => {
  const cwd = tempRoot({
    't.gz': toBgzf('%h\ntitle\nx\tb\t5\ny\ta\t7\nz\ta\t9\n'),
    'r.bed': 'a\t9\t10\na\t7\t8\n',
    'r.txt': 'a\t10\r\nb\t1\t6\r\n',
    'bad.txt': 'a\t10\na\tten\n',
  })
  const call = (args: string) => runQueryCommand(['tabix', ...args.split(' ')], { cwd })
  expect(await call('t.gz')).toMatchObject({ status: 2, stderr: expect.stringMatching(/-p gff/) })
  expect(await call('t.gz a')).toMatchObject({ status: 1, stderr: expect.stringMatching(/no .tbi or .csi/) })
  const flags = '-0 -s2 -b3 -e3 -S 2 -c % -C t.gz'
  expect(await call(flags)).toEqual({ status: 0, stdout: '', stderr: '' })
  expect(await call(flags)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/t.gz.csi already exists/),
  })
  expect(await call(`-f ${flags}`)).toMatchObject({ status: 0 })
  expect((await call('-l t.gz')).stdout).toBe('b\na\n')
  expect((await call('-H t.gz')).stdout).toBe('%h\n')
  expect((await call('-h t.gz a:8-8 b')).stdout).toBe('%h\ny\ta\t7\nx\tb\t5\n')
  expect((await call('-R r.bed t.gz')).stdout).toBe('y\ta\t7\nz\ta\t9\n')
  expect((await call('-R r.txt t.gz')).stdout).toBe('z\ta\t9\nx\tb\t5\n')
  expect(await call('-R bad.txt t.gz')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/line 2/),
  })
  expect(await call('t.gz chra')).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringMatching(/It has b, a/),
  })
}, 60_000)
