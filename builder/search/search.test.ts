import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { meteredFetch } from '../../fixtures/hosts/metered-fetch.ts'
import { Random } from '../../fixtures/simulate/random.ts'
import { runBuildCommand, runQueryCommand } from '../../fixtures/testing/commands.ts'
import {
  buildIndex,
  filesUnder,
  hosted,
  indexed,
  tempRoot,
  TINY,
  toLines,
  writeFiles,
} from '../../fixtures/testing/roots.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { runBuild } from '../build/build.ts'
import { open, StaleIndexError, UsageError } from '../entries/client.ts'

const text = ['name', 'note']
const WORDS = 'kin kinase Kinesin factor Sjögren SJOGREN ΑΛΦΑΣ άλφα β2 7 70 HLA-DRB1 a%b naïve'.split(' ')
const idsOf = async results => (await results.toArray()).map(({ id }) => id)

function simulate(count) {
  const random = new Random(7)
  const phrase = () => Array.from({ length: random.below(4) }, () => random.pick(WORDS)).join(' ')
  return Array.from({ length: count }, (_, i) => ({ id: `r${i}`, name: `G${i} ${phrase()}`, note: phrase() }))
}

function plainScan(records, query) {
  const wordsOf = phrase =>
    phrase.normalize('NFD').replace(/\p{M}/gu, '').toUpperCase().split(/[ %-]/).filter(Boolean)
  const has = ({ name, note }, start) => wordsOf(`${name} ${note}`).some(word => word.startsWith(start))
  return records.filter(record => wordsOf(query).every(start => has(record, start))).map(({ id }) => id)
}

const RECORDS = simulate(1200)
const toTable = (rows, separator) =>
  [['ID', 'Name', 'Note'], ...rows.map(Object.values)].map(cells => cells.join(separator)).join('\r\n')
const LAYOUTS = {
  'JSON lines': { 'd/a.json': RECORDS.slice(0, 700), 'd/b.json': '', 'd/c.json': RECORDS.slice(700) },
  BGZF: { 'd/a.json.gz': toBgzf(toLines(RECORDS), 900) },
  TSV: { 'd/a.tsv': `\ufeff${toTable(RECORDS, '\t')}` },
  'gzipped CSV': { 'd/a.csv.gz': gzipSync(toTable(RECORDS, ',')) },
}

test.each(Object.keys(LAYOUTS))('a search of %s agrees with a plain scan', async layout => {
  const { db, root } = await indexed(LAYOUTS[layout], 'id', { text }, layout === 'TSV' ? {} : TINY)
  const random = new Random(1)
  const start = () => random.pick([...WORDS, 'G1', 'g11', 'zz']).slice(0, 1 + random.below(7))
  for (let round = 0; round < 40; round++) {
    const query = Array.from({ length: 1 + random.below(3) }, start).join(' ')
    const expected = plainScan(RECORDS, query)
    expect(await idsOf(db.search('t', query)), query).toEqual(expected)
    const limit = random.below(30)
    const some = await idsOf(db.search('t', query.split(' '), { limit }))
    expect(new Set(some).size, query).toBe(Math.min(limit, expected.length))
    expect(expected).toEqual(expect.arrayContaining(some))
  }
  expect((await runQueryCommand(['--root', root, 'verify'])).status).toBe(0)
})

test('words come from arrays, numbers, nested fields and unspaced scripts', async () => {
  const long = 'x'.repeat(300)
  const records = [
    { id: 'a', name: ['one', 'two'], more: { note: 'deep' } },
    { id: 'b', name: 12345 },
    { id: 'c', name: 'ヒト転写因子結合部位の解析 2型糖尿病' },
    { id: 'd', name: `${long}a 転写因子結合能` },
    { id: 'e', name: `${long}b` },
    { name: 'keyless' },
  ]
  const { db } = await indexed({ 'd/a.json': records }, 'id', { text: ['name', 'more.note'] })
  const cases = {
    'tw de': ['a'],
    123: ['b'],
    因子: ['c', 'd'],
    転写因子結合部位: ['c'],
    '糖尿 2型': ['c'],
    [`${long}b`]: ['e'],
    keyl: [undefined],
  }
  for (const [query, ids] of Object.entries(cases)) expect(await idsOf(db.search('t', query))).toEqual(ids)
})

test.each([false, true])('GFF attributes can be text fields (packed: %s)', async pack => {
  const gff = '##gff-version 3\n1\t.\tgene\t5\t9\t.\t+\t.\tID=g1;description=zinc%20finger\n'
  const { db } = await indexed({ 'd/a.gff3': gff }, undefined, { text: ['description'], pack })
  expect(await db.search('t', 'fing').toArray()).toMatchObject([{ description: 'zinc finger' }])
})

test('the first 20 hits cost no more than the first 20 completions may', async () => {
  const random = new Random(3)
  const records = Array.from({ length: 40_000 }, (_, i) => ({
    id: i,
    name: `ENSG${String(i).padStart(11, '0')} ${'prefix'.repeat(8)}${i}`,
    note: `protéine ${random.pick(['άλφα', '転写'])}${random.below(1000)}`,
  }))
  const url = await hosted((await indexed({ 'd/a.json': random.shuffled(records) }, 'id', { text })).root)
  for (const query of ['ensg0000', 'ENSG000000312', `${'prefix'.repeat(8)}31`, 'protéine', 'ΆΛΦΑ7', '転写']) {
    const meter = meteredFetch(60)
    const db = await open(url, { fetch: meter.fetch })
    expect(await db.search('t', query, { limit: 20 }).toArray()).toHaveLength(20)
    expect(meter.roundTrips, query).toBeLessThanOrEqual(3)
    expect(meter.requests.length, query).toBeLessThanOrEqual(23)
    expect(meter.bytes, query).toBeLessThan(300_000)
  }
  const meter = meteredFetch()
  const db = await open(url, { fetch: meter.fetch })
  expect(await idsOf(db.search('t', 'protéine ENSG00000031234'))).toEqual([31234])
  expect(meter.bytes).toBeLessThan(150_000)
  expect(await db.search('t', 'prot').toArray()).toHaveLength(records.length)
})

test('changed data is an error until a rebuild, whose files gc keeps and verify checks', async () => {
  const { root, db } = await indexed({ 'd/a.json': [{ id: 1, name: 'alpha', note: null }] }, 'id', { text })
  const command = (...args) => runQueryCommand(['--root', root, ...args])
  writeFiles(root, { 'd/a.json': [{ id: 1, name: 'gamma', note: null }] })
  await expect(db.search('t', 'alpha').toArray()).rejects.toThrow(StaleIndexError)
  expect((await command('verify')).status).toBe(1)

  await runBuild(root, { workers: 1 })
  expect((await command('gc', '--grace', '0')).status).toBe(0)
  const own = filesUnder(root).filter(path => path.includes('text-'))
  expect(own).toHaveLength(2)
  expect(await idsOf((await open(root)).search('t', 'gam'))).toEqual([1])
  expect((await command('verify')).status).toBe(0)

  const ix = join(root, own[0])
  writeFileSync(ix, readFileSync(ix, 'utf8').replace('gamma', 'delta'))
  expect((await command('verify')).status).toBe(1)
  expect((await command('search', 't', 'gamma')).stderr).toMatch(/text-0\.ix is damaged/)
})

test('wrong calls say what to do', async () => {
  const { root, db } = await indexed({ 'd/a.json': [{ id: 1, name: 'a', note: '' }] }, 'id')
  await expect(db.search('t', 'a').toArray()).rejects.toThrow(/Build it with --text/)
  await expect(buildIndex(root, 'id', { text: ['nmae'] })).rejects.toThrow(/Did you mean "name"/)
  await buildIndex(root, 'id,name', { text: ['note'] })
  const reopened = await open(root)
  expect(await reopened.search('t', 'a').toArray()).toEqual([])
  await expect(reopened.search('t', '*').toArray()).rejects.toThrow(UsageError)
})

test('the commands build and search', async () => {
  const root = tempRoot({ 'd/a.csv': 'id,name\n1,zinc finger\n2,ring finger\n3,zinc pump\n' })
  await runBuildCommand([root, ...'--name t --prefix d --schema id --text 2'.split(' ')])
  const search = async (...args) => (await runQueryCommand(['--root', root, 'search', 't', ...args])).stdout
  expect(await search('FING', 'zi')).toBe('1,zinc finger\n')
  expect(await search('zinc', '--limit', '1', '--format', 'tsv')).toBe('id\tname\n1\tzinc finger\n')
  expect(await search('ring', '--with-path')).toBe('d/a.csv\t2,ring finger\n')
})
