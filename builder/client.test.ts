import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import Trix from '@gmod/trix'
import { LocalFile } from 'generic-filehandle2'
import { describe, expect, test } from 'vitest'
import { meteredFetch } from '../fixtures/hosts/metered-fetch.ts'
import { buildIndex, filesUnder, hosted, indexed, toLines, writeFiles } from '../fixtures/testing/roots.ts'
import { open as openInBrowser } from '../shared/client.ts'
import { FormatError, open, StaleIndexError } from './entries/client.ts'

const SCHEMA = 'trait,chr:pos'
const rows = (count, trait = 'T2D') =>
  Array.from({ length: count }, (_, i) => ({
    trait,
    chr: '8',
    pos: 1000 + i,
    id: `rs${i}`,
    pad: 'x'.repeat(100),
  }))

async function metered(root, options = {}) {
  const meter = meteredFetch()
  return { meter, db: await open(await hosted(root), { fetch: meter.fetch, ...options }) }
}

describe('requests', () => {
  test('a cold region takes three round trips, with near runs merged, and a warm one takes none', async () => {
    const { meter, db } = await metered((await indexed({ 'd/a.json': rows(20_000) }, SCHEMA)).root)
    expect(await db.query('t', ['T2D', '8:5000-6000']).toArray()).toHaveLength(1000)
    expect(meter.roundTrips).toBe(3)
    expect(await db.query('t', ['T2D', '8:5200-5800']).toArray()).toHaveLength(600)
    expect(meter.requests.map(({ method, range = '' }) => method + range.replace(/\d+/g, 'n'))).toEqual([
      'GET',
      'GETbytes=n-n',
      'GETbytes=n-n',
    ])
  })

  test('large answers are read in parallel, and counts come from the tree', async () => {
    const { meter, db } = await metered((await indexed({ 'd/a.json': rows(20_000) }, SCHEMA)).root)
    expect(await db.count('t', ['T2D', '8'])).toBe(20_000)
    expect(meter.requests.filter(({ url }) => url.includes('/d/'))).toEqual([])
    await db.query('t', ['T2D', '8']).toArray()
    expect(meter.requests.filter(({ url }) => url.includes('/d/'))).toHaveLength(4)
    expect(meter.roundTrips).toBe(3)
  })

  test('a limit keeps reads small, and a small cache forgets', async () => {
    const { meter, db } = await metered((await indexed({ 'd/a.json': rows(20_000) }, SCHEMA)).root, {
      cacheBytes: 100_000,
    })
    await db.query('t', ['T2D', '8'], { limit: 5 }).toArray()
    expect(meter.bytes).toBeLessThan(40_000)
    for (let start = 2000; start < 9000; start += 500) await db.query('t', ['T2D', `8:${start}`]).toArray()
    const before = meter.requests.length
    await db.query('t', ['T2D', '8:1000']).toArray()
    expect(meter.requests).toHaveLength(before + 1)
  })

  test('one long record costs one more run', async () => {
    const records = [
      { chr: 1, a: 0, b: 1e9 },
      ...Array.from({ length: 50_000 }, (_, i) => ({ chr: 1, a: i, b: i + 1 })),
    ]
    const { meter, db } = await metered((await indexed({ 'd/a.json': records }, 'chr:a-b')).root)
    expect(await db.query('t', ['1:40000']).toArray()).toEqual([records[0], records[40_001]])
    expect(meter.bytes).toBeLessThan(40_000)
  })

  test('many files cost no round trip of their own', async () => {
    const files = Object.fromEntries(
      Array.from({ length: 900 }, (_, i) => [`d/${i} #+%é=.json`, rows(2, `t${i}`)]),
    )
    const { meter, db } = await metered((await indexed(files, SCHEMA)).root)
    expect(await db.query('t', ['t777', '8']).toArray()).toEqual(rows(2, 't777'))
    expect(meter.roundTrips).toBe(3)
  })

  test.each([
    ['id', 'rs1234', ['rs1234', 'rs12340', 'rs12341']],
    [SCHEMA, 't', ['T2D']],
  ])('completion on %s takes three round trips', async (schema, prefix, keys) => {
    const { meter, db } = await metered((await indexed({ 'd/a.json': rows(30_000) }, schema)).root)
    expect(await db.match('t', [prefix], { limit: 3 })).toEqual(keys)
    expect(meter.roundTrips).toBeLessThanOrEqual(3)
  })
})

describe('streaming', () => {
  test('progress rises to its total', async () => {
    const { db } = await indexed({ 'd/a.json': rows(1000) }, SCHEMA)
    const seen = []
    await db.query('t', ['T2D', '8'], { onProgress: progress => seen.push(progress) }).toArray()
    const bytesTotal = toLines(rows(1000)).length
    expect([seen[0], seen.at(-1)]).toEqual([
      { bytesRead: 0, bytesTotal },
      { bytesRead: bytesTotal, bytesTotal },
    ])
  })

  test('cancelling stops at the next record, and spares a caller who shares the read', async () => {
    const { db } = await metered((await indexed({ 'd/a.json': rows(1000) }, SCHEMA)).root)
    const [early, late] = [new AbortController(), new AbortController()]
    const cancelled = db.query('t', ['T2D', '8'], { signal: early.signal }).toArray()
    const seen = []
    const reading = (async () => {
      for await (const record of db.query('t', ['T2D', '8'], { signal: late.signal }))
        if (seen.push(record) === 3) late.abort()
    })()
    setTimeout(() => early.abort(), 1)
    await expect(cancelled).rejects.toMatchObject({ name: 'AbortError' })
    await expect(reading).rejects.toMatchObject({ name: 'AbortError' })
    expect(seen).toEqual(rows(3))
  })
})

test('picked files are read by slice, from a folder at any depth', async () => {
  const { root } = await indexed({ 'd/a.json': rows(1000) }, SCHEMA)
  const pairs = filesUnder(root).map(path => [`top/root/${path}`, new Blob([readFileSync(join(root, path))])])
  const picked = pairs.map(([path, blob]) =>
    Object.assign(new File([blob], 'name'), { webkitRelativePath: path }),
  )
  for (const files of [picked, new Map(pairs)]) {
    expect(await (await openInBrowser(files)).query('t', ['t2d', '8:1001']).toArray()).toEqual([rows(2)[1]])
  }
})

test('prefix files are plain trix', async () => {
  const { root } = await indexed(
    { 'd/a.json': rows(30_000).map(({ id }) => ({ id: id.toUpperCase() })) },
    'id',
  )
  const ix = join(
    root,
    filesUnder(root).find(path => path.endsWith('.ix')),
  )
  const trix = new Trix(new LocalFile(`${ix}x`), new LocalFile(ix), 1)
  for (let i = 0; i < 30_000; i += 499) expect(await trix.search(`Rs${i}`)).toEqual([[`rs${i}`, `RS${i}`]])
  expect(
    new Set(
      readFileSync(`${ix}x`, 'utf8')
        .trim()
        .split('\n')
        .map(line => line.length),
    ).size,
  ).toBe(1)
})

test('long keys with a common start all complete', async () => {
  const keys = Array.from({ length: 60 }, (_, i) => `${'é'.repeat(3000)}${i + 100}`)
  const { db } = await indexed({ 'd/a.json': keys.map(id => ({ id })) }, 'id')
  expect(await db.match('t', ['e'], { limit: 20 })).toEqual(keys.slice(0, 20))
})

describe('trust', () => {
  const edit = (path, change) => writeFileSync(path, change(readFileSync(path, 'utf8')))

  test.each(
    Object.entries({
      grown: path => appendFileSync(path, toLines(rows(1))),
      'cut short': path => edit(path, text => text.slice(0, 1000)),
      removed: path => rmSync(path),
      'shifted at the same size': path => edit(path, text => `\n${text.slice(0, -1)}`),
      'given another key': path => edit(path, text => text.replace('T2D', 'BMI')),
      'given another position': path => edit(path, text => text.replace('1000', '9999')),
    }),
  )('data that was %s is an error that says to rebuild', async (_, change) => {
    const { root, db } = await indexed({ 'd/a.json': rows(500) }, SCHEMA)
    change(join(root, 'd/a.json'))
    for (const client of [db, await open(await hosted(root))]) {
      const error = await client
        .query('t', ['T2D', '8'])
        .toArray()
        .catch(thrown => thrown)
      expect(error).toBeInstanceOf(StaleIndexError)
      expect(error.message).toMatch(/d\/a\.json has changed.*Rebuild/)
    }
  })

  test('a flipped bit anywhere in the index gives the right answer or an error', async () => {
    const { root } = await indexed({ 'd/a.json': rows(20) }, 'id', {}, { pageBytes: 100, inlineBytes: 0 })
    const ask = async db => [
      await db.query('t', ['rs7']).toArray(),
      await db.match('t', ['rs'], { limit: 30 }),
      await db.indexes(),
    ]
    const expected = await ask(await open(root))
    const outcomes = new Set()
    for (const path of filesUnder(root).filter(name => /^_index.*(head|bin|ix|json)$/.test(name))) {
      const bytes = readFileSync(join(root, path))
      for (let at = 0; at < bytes.length; at += 7) {
        writeFileSync(join(root, path), bytes.with(at, bytes[at] ^ 1))
        const answer = await ask(await open(root)).catch(error => error)
        outcomes.add(answer instanceof FormatError ? 'error' : JSON.stringify(answer))
      }
      writeFileSync(join(root, path), bytes)
    }
    expect(outcomes).toEqual(new Set(['error', JSON.stringify(expected)]))
  })

  test.each([{ format: 2 }, { features: ['time-travel'] }])(
    'a head with %j is neither read nor replaced',
    async change => {
      const { root, db } = await indexed({ 'd/a.json': rows(1) }, 'id')
      const path = join(root, '_index/heads/t.1.head')
      writeFileSync(
        path,
        gzipSync(JSON.stringify({ ...JSON.parse(gunzipSync(readFileSync(path))), ...change })),
      )
      await expect(db.count('t', ['rs0'])).rejects.toThrow('Upgrade static-bioindex')
      await expect(buildIndex(root, 'id')).rejects.toThrow('Upgrade static-bioindex')
      await buildIndex(root, 'id', { name: 'other' })
      expect((await (await open(root)).indexes()).map(({ name }) => name)).toEqual(['other', 't'])
    },
  )

  test('an open client moves to the new build when the old one stops working', async () => {
    const { root, db } = await indexed({ 'd/a.json': rows(500) }, SCHEMA)
    expect(await db.count('t', ['T2D', '8'])).toBe(500)
    writeFiles(root, { 'd/a.json': rows(600) })
    await buildIndex(root, SCHEMA)
    expect(await db.query('t', ['T2D', '8']).toArray()).toEqual(rows(600))
  })
})
