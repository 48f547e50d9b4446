import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { open } from '../../builder/entries/client.ts'
import { createRestHandler } from '../../builder/entries/rest.ts'
import { buildCaseRoot, hashLines, readCases } from '../../fixtures/testing/case-root.ts'
import { linesOf } from '../../fixtures/testing/lines-of.ts'
import { CASES_FOLDER } from '../../fixtures/testing/reference-files.ts'
import { askRest, restPages } from '../../fixtures/testing/rest-pages.ts'
import { readMembers } from '../records/json-lines/exact-parser.ts'

const SAMPLES = JSON.parse(readFileSync(join(CASES_FOLDER, 'rest-samples.json'), 'utf8'))
const OF_SEVERAL_PORTALS = ['error-portal', 'error-token-other-portal']
// Where Bio-Index fails with 500.
const CORRECTED = {
  head: [200, ''],
  'error-column-empty': [200, expect.objectContaining({ count: 0, data: {} })],
  'error-match-alternatives': [200, expect.objectContaining({ data: expect.arrayContaining(['rs701']) })],
  'error-keys-locus-only': [400, { detail: expect.any(String) }],
}
// Where our answer has other members or types on purpose.
const CHANGED = {
  'query-limit-zero': body => ({ ...body, continuation: null }),
  'query-column': body => ({ ...body, data: { ...body.data, dbSNP: [null], note: [null], others: [null] } }),
  ready: body => ({ ...body, portals: { default: 'ok' } }),
}

let root, db, local, paged, small
beforeAll(async () => {
  root = await buildCaseRoot()
  db = await open(root)
  local = createRestHandler(root)
  paged = createRestHandler(root, { responseLimit: 200, matchLimit: 2, responseLimitMax: 100_000 })
  small = createRestHandler(root, { responseLimit: 1000, matchLimit: 5 })
})
afterAll(() => rmSync(root, { recursive: true }))

function shapeOf(value) {
  if (Array.isArray(value)) return value.slice(0, 1).map(shapeOf)
  if (value === null || typeof value !== 'object') return value === null ? null : typeof value
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, shapeOf(member)]))
}

async function send({ method, path }) {
  const response = await (path.startsWith('/paged') ? paged : local)(
    new Request(`http://127.0.0.1${path}`, { method }),
  )
  const text = await response.text()
  return {
    status: response.status,
    type: response.headers.get('content-type'),
    body: text && JSON.parse(text),
  }
}

test.each(SAMPLES.filter(({ name }) => !name.startsWith('graphql') && !OF_SEVERAL_PORTALS.includes(name)))(
  'the sample $name',
  async ({ name, request, status, contentType, body }) => {
    let { path } = request
    if (name.startsWith('cont-')) {
      const first = SAMPLES.find(sample => sample.name === `${name.slice('cont-'.length)}-page-1`)
      path = `/paged/api/bio/cont?token=${(await send(first.request)).body.continuation}`
    }
    const ours = await send({ ...request, path })
    expect(ours.type).toBe(contentType)
    if (CORRECTED[name]) return expect([ours.status, ours.body]).toEqual(CORRECTED[name])
    expect([ours.status, shapeOf(ours.body)]).toEqual([status, shapeOf(CHANGED[name]?.(body) ?? body)])
    for (const member of ['index', 'q', 'qs', 'count', 'page', 'limit', 'restricted'])
      expect(ours.body[member]).toEqual(body[member])
    if (/^(query|cont|match)/.test(name) && Array.isArray(body.data))
      expect(ours.body.data.slice(0, body.data.length)).toEqual(body.data)
  },
)

const unordered = keys => keys.map(key => JSON.stringify(key)).sort()

function pathOf({ op, index, q, arity, columns }) {
  if (op === 'keys') return `keys/${index}/${arity}?${new URLSearchParams(columns && { columns })}`
  return `${op}/${encodeURIComponent(index)}?${new URLSearchParams({ q })}`
}

function linesIn({ text }) {
  const data = readMembers(text).find(({ name }) => name === 'data')
  const list = text.slice(data.start, data.end)
  return readMembers(list).map(({ start, end }) => list.slice(start, end))
}

// Bio-Index has no route for `all`.
test.each(readCases().filter(({ op }) => op !== 'all'))('the case $id', async recorded => {
  const { op, index, q, expect: expected, rest, beyond } = recorded
  const completesLastKey =
    op === 'match' &&
    (await db.indexes()).some(({ name, keys, locus }) => name === index && locus && keys.length === q.length)
  const isAnsweredBeyond = beyond && recorded.id !== 'genes/query/error-chromosome-23'
  if ((rest && !completesLastKey) || (expected.error && !isAnsweredBeyond))
    return expect((await askRest(small, pathOf(recorded))).status).toBe(400)
  const pages = await restPages(small, pathOf(recorded))
  expect(pages.filter(({ status }) => status !== 200)).toEqual([])
  if (op === 'count') return expect(pages[0].body.count).toBe(expected.count)
  if (op !== 'query') {
    const keys = pages.flatMap(({ body }) => body.keys ?? body.data)
    return expect(unordered(keys)).toEqual(unordered(expected.keys))
  }
  const lines = pages.flatMap(linesIn)
  expect(lines).toEqual(await linesOf(db.query(index, q)))
  if (!beyond) expect(hashLines(lines)).toEqual(expected)
})
