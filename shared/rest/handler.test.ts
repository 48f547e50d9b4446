import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createRestFetch, createRestHandler } from '../../builder/entries/rest.ts'
import { meteredFetch } from '../../fixtures/hosts/metered-fetch.ts'
import { askRest, restPages } from '../../fixtures/testing/rest-pages.ts'
import { buildIndex, hosted, indexed, TINY, toLines, writeFiles } from '../../fixtures/testing/roots.ts'
import { readCatalog, writeCatalog } from '../format/catalog.ts'
import { readToken, writeToken } from './token.ts'

// Out of order, of uneven length, and in two files.
const RECORDS = Array.from({ length: 300 }, (_, i) => ({
  k: i % 7 === 0 ? 'b' : 'a',
  c: '1',
  p: 1 + ((i * 37) % 101),
  id: `Id${i}`,
  pad: i < 150 ? 'é'.repeat(i % 90) : '',
}))
const FILES = { 'd/1.json': toLines(RECORDS.slice(0, 170)), 'd/2.json': toLines(RECORDS.slice(170)) }
const dataOf = pages => pages.flatMap(({ body }) => body.data)

test.each([
  ['plain', {}],
  ['packed', { pack: true }],
])('pages of %s data give each record once, in order', async (_, options) => {
  const { root, db } = await indexed(FILES, 'k,c:p', options, TINY)
  const expected = await db.query('t', ['a', '1:10-90']).toArray()
  expect(expected).toHaveLength(RECORDS.filter(({ k, p }) => k === 'a' && p >= 10 && p < 90).length)
  for (const responseLimit of [1, 700, 5000, 1e6]) {
    for (const limit of [undefined, 0, 1, 57, expected.length, 1000]) {
      const path = `query/t?q=a,1:10-90${limit === undefined ? '' : `&limit=${limit}`}`
      const pages = await restPages(createRestHandler(root, { responseLimit }), path)
      expect(dataOf(pages)).toEqual(expected.slice(0, limit))
      expect(pages.map(({ body }) => body.page)).toEqual(pages.map((_, i) => i + 1))
      const bytesOf = records => Buffer.byteLength(toLines(records))
      for (const { body } of pages.slice(0, -1)) {
        expect(bytesOf(body.data)).toBeGreaterThan(responseLimit)
        if (body.count > 1) expect(bytesOf(body.data.slice(0, -1))).toBeLessThanOrEqual(responseLimit)
      }
      const read = pages.map(({ body }) => body.progress.bytes_read)
      expect(read).toEqual(read.toSorted((a, b) => a - b))
      if (limit === undefined) expect(read.at(-1)).toBe(pages[0].body.progress.bytes_total)
      if (limit !== 0) expect(pages.at(-1).body.count).toBeGreaterThan(0)
    }
  }
})

test.each([false, true])('pages of match give each key once (case-sensitive: %s)', async caseSensitive => {
  const keys = ['', 'a', 'A', 'á', 'a b', 'a%', 'ab', 'aB', 'a~', '日本', ...RECORDS.map(({ id }) => id)]
  const files = { 'd/1.json': toLines(keys.flatMap(k => ['x', 'y'].map(j => ({ j, k })))) }
  const { root, db } = await indexed(files, 'j,k', { caseSensitive }, TINY)
  await buildIndex(root, 'k', { caseSensitive }, TINY)
  for (const q of [['*'], ['a'], ['Id1'], ['x', '*'], ['y', 'Id2']]) {
    const expected = await db.match('t', q)
    for (const matchLimit of [1, 7]) {
      const handler = createRestHandler(root, { matchLimit })
      expect(dataOf(await restPages(handler, `match/t?q=${q}`))).toEqual(expected)
      expect(dataOf(await restPages(handler, `match/t?q=${q}&limit=9`))).toEqual(expected.slice(0, 9))
    }
  }
})

test.each([
  ['query/t?q=a', 'k'],
  ['match/t?q=*', 'id'],
])('a new handler resumes %s without reading the earlier pages', async (path, schema) => {
  const records = Array.from({ length: 40_000 }, (_, i) => ({ k: 'a', id: `identifier-${i}` }))
  const { root } = await indexed({ 'd/1.json': toLines(records) }, schema)
  const limits = { responseLimit: 50_000, matchLimit: 1500 }
  const pages = await restPages(createRestHandler(root, limits), path)
  const meter = meteredFetch(1)
  const handler = createRestHandler(await hosted(root), { ...limits, fetch: meter.fetch })
  const late = await askRest(handler, `cont?token=${pages.at(-6).body.continuation}`)
  expect(late.body.data).toEqual(pages.at(-5).body.data)
  expect(meter.bytes).toBeLessThan(260_000)
})

test.each([
  ['query/t?q=a', 'k'],
  ['match/t?q=*', 'id'],
])('a token of %s gives 409 once its build is replaced or dropped', async (path, schema) => {
  const { root } = await indexed(FILES, schema)
  const [handler, other] = [0, 1].map(() => createRestHandler(root, { responseLimit: 500, matchLimit: 50 }))
  const next = `cont?token=${(await askRest(handler, path)).body.continuation}`
  expect((await askRest(other, next)).status).toBe(200)
  writeFiles(root, { 'd/0.json': toLines([{ k: 'a', id: 'A' }]) })
  await buildIndex(root, schema)
  expect((await askRest(handler, next)).status).toBe(409)
  // This one still holds the old head, and must not hand out a token for it.
  const pages = await restPages(other, path)
  expect([...new Set(pages.map(({ status }) => status))]).toEqual([200])
  expect(pages[0].text).toContain('"A"')
  rmSync(join(root, '_index/heads/t.1.head'))
  editCatalog(root, catalog => ({ ...catalog, indexes: [] }))
  expect((await askRest(other, `cont?token=${pages[0].body.continuation}`)).status).toBe(409)
})

function editCatalog(root, edit) {
  const path = join(root, '_index/catalog.json')
  writeFileSync(path, writeCatalog(edit(readCatalog(readFileSync(path)))))
}

test('a damaged or made-up token gives 400', async () => {
  const handler = createRestHandler((await indexed(FILES, 'k')).root, { responseLimit: 100 })
  const token = (await askRest(handler, 'query/t?q=a')).body.continuation
  const changes = [
    { route: 'all' },
    { q: 'a' },
    { q: [['a', 'b']] },
    { index: 1 },
    { arity: 2 },
    { build: undefined },
    { limit: 0 },
    { page: 1.5 },
    { format: 'csv' },
    { place: null },
    { place: { file: 0, offset: -1, skip: 0 } },
  ]
  const madeUp = [null, ...changes.map(change => ({ ...readToken(token), ...change }))].map(writeToken)
  for (const bad of ['', token.slice(0, -1), token.replace('e', 'f'), ...madeUp])
    expect((await askRest(handler, `cont?token=${bad}`)).status).toBe(400)
})

test('numbers stay as written, and the answer is valid JSON', async () => {
  const lines = [
    '{"k":"a","n":12345678901234567890,"p":1e-400,"s":"NaN \\" Infinity"}',
    '{"k":"a","p":NaN,"__proto__":[-Infinity,{"x":Infinity}]}',
  ]
  const handler = createRestHandler((await indexed({ 'd/1.json': `${lines.join('\n')}\n` }, 'k')).root)
  expect((await askRest(handler, 'query/t?q=a')).text).toContain(
    `[${lines[0]},{"k":"a","p":null,"__proto__":[null,{"x":null}]}]`,
  )
  expect((await askRest(handler, 'query/t?q=a&fmt=column')).text).toContain(
    '{"k":["a","a"],"n":[12345678901234567890,null],"p":[1e-400,null],"s":["NaN \\" Infinity",null],' +
      '"__proto__":[null,[null,{"x":null}]]}',
  )
})

test('varIdLookup gives the most frequent variant', async () => {
  const records = [
    { dbSNP: 'rs1', varId: '1:1:A:C', maf: 0.01 },
    { dbSNP: 'rs1', varId: '1:1:A:G', maf: 0.3 },
    ...['C', 'T', 'T'].map(allele => ({ dbSNP: 'rs2', varId: `1:2:A:${allele}`, old: 'rs9' })),
  ]
  const { root } = await indexed({ 'd/1.json': toLines(records) }, 'old')
  const lookUp = (rsid, options) => askRest(createRestHandler(root, options), `varIdLookup/${rsid}`)
  expect((await lookUp('rs1')).status).toBe(404)
  expect((await lookUp('rs9', { varIdIndex: 't' })).body.data.varid).toBe('1:2:A:T')
  await buildIndex(root, 'dbSNP', { name: 'other' })
  await buildIndex(root, 'varId|dbSNP', { name: 'variant' })
  expect((await lookUp('rs1')).body).toMatchObject({ index: 'variant', data: { varid: '1:1:A:G' } })
  expect((await lookUp('rs2')).body.data.varid).toBe('1:2:A:T')
  expect((await lookUp('rs3')).status).toBe(404)
})

test('wrong requests and limits are refused, each with its status', async () => {
  const { root } = await indexed(FILES, 'id')
  await buildIndex(root, 'k', { name: 'k' })
  const handler = createRestHandler(root, { responseLimitMax: 1000 })
  for (const [path, status, method] of [
    ['query/k?q=a', 413],
    ['query/k?q=a&limit=100', 200],
    ['keys/t/1', 413],
    ['keys/t/x', 422],
    ['keys/t/-1', 400],
    ['query/t?q=', 400],
    ['query/t?q=a&limit=x', 422],
    ['query/t?q=a&limit=-1', 400],
    ['query/%zz?q=a', 400],
    ['query/..%2F..%2Fx?q=a', 400],
    ['query%2F*?q=a', 404],
    ['constructor', 404],
    ['indexes', 405, 'POST'],
    ['query', 405],
  ])
    expect([path, (await askRest(handler, path, method)).status]).toEqual([path, status])
  expect(() => createRestHandler(root, { matchLimit: 0 })).toThrow(/matchLimit/)
  const lost = createRestHandler(join(root, 'nowhere'))
  expect([(await askRest(lost, 'indexes')).status, (await askRest(lost, 'ready')).status]).toEqual([502, 503])
})

test('the OpenAPI description names routes that exist', async () => {
  const handler = createRestHandler((await indexed(FILES, 'k')).root)
  const { paths } = await (await handler(new Request('http://127.0.0.1/openapi.json'))).json()
  expect(Object.keys(paths)).toHaveLength(11)
  for (const [path, methods] of Object.entries(paths)) {
    for (const method of Object.keys(methods)) {
      const response = await handler(new Request(`http://127.0.0.1${path}`, { method }))
      expect(await response.text()).not.toMatch(/Not Found|Not Allowed/)
    }
  }
})

test('the fetch wrapper answers the API, passes on the rest, and can replace fetch', async () => {
  const url = await hosted((await indexed(FILES, 'k')).root)
  const narrow = createRestFetch(url, { apiOrigin: 'http://127.0.0.1:1' })
  expect((await narrow(`${url}api/bio/indexes`)).status).toBe(404)
  expect((await narrow('http://127.0.0.1:1/api/bio/indexes')).status).toBe(200)
  vi.stubGlobal('fetch', createRestFetch(url))
  onTestFinished(() => void vi.unstubAllGlobals())
  expect((await (await fetch('/api/bio/count/t?q=b')).json()).count).toBe(43)
  expect((await (await fetch(new Request(`${url}api/bio/count/t?q=b`))).json()).count).toBe(43)
  expect(await (await fetch(`${url}d/2.json`)).text()).toBe(FILES['d/2.json'])
  await expect(fetch('/api/bio/query/t?q=a', { signal: AbortSignal.abort() })).rejects.toThrow(/abort/)
})
