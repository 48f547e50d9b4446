import { createHash } from 'node:crypto'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { buildClientSchema, buildSchema, getIntrospectionQuery } from 'graphql'
import { expect, onTestFinished, test, vi } from 'vitest'
import { openEngine } from '../../builder/node-engine.ts'
import { FolderStore } from '../../builder/stores/folder.ts'
import { buildIndex, tempRoot, toLines, writeFiles } from '../../fixtures/testing/roots.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { nameIndexes } from './names.ts'
import { answerGraphql } from './route.ts'
import { writeSdl } from './sdl.ts'
import { inferFields } from './shape.ts'

async function served(files, schema = 'k') {
  const root = tempRoot(typeof files === 'string' ? { 'd/a.json': files } : files)
  await buildIndex(root, schema)
  const engine = await openEngine(root)
  const call = async (route, body, options) => {
    const request = new Request('http://localhost/', { method: 'POST', body, signal: options?.signal })
    const response = await answerGraphql(engine, route, request, { responseLimitMax: 1e7, ...options })
    const text = await response.text()
    return { status: response.status, text, ...(text[0] === '{' && JSON.parse(text)) }
  }
  return {
    root,
    engine,
    ask: (body, options?) => call('query', typeof body === 'string' ? body : JSON.stringify(body), options),
    sdl: async () => (await call('schema', '', {})).text,
  }
}

const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join(' ')

test('awkward values get a type that holds them, and come back as written', async () => {
  const { ask, sdl } = await served(
    '{"k":"a","n":1,"big":1,"none":null,"mixed":1,"o":{"l":[{"x":1}]},"grid":[[1],[]],"empty":{},"p":1e-400}\n' +
      '{"k":"a","n":2.50,"big":12345678901234567891,"mixed":{"a":"b"},"o":{"l":[null,{"y":true}]}}\n',
  )
  const lines = (await sdl()).split('\n').map(line => line.trim())
  expect(lines).toEqual(
    expect.arrayContaining([
      'n: Float',
      'big: BigInt',
      'none: JSON',
      'mixed: JSON',
      'l: [TOL]',
      'grid: [[Int]]',
      'empty: JSON',
    ]),
  )
  const { text, warnings } = await ask('{ T(k: "a") { n big none mixed o { l { x y } } grid p } }')
  expect(text).toContain(
    '{"T":[{"n":1,"big":1,"none":null,"mixed":1,"o":{"l":[{"x":1,"y":null}]},"grid":[[1],[]],"p":1e-400},' +
      '{"n":2.50,"big":12345678901234567891,"none":null,"mixed":{"a":"b"},"o":{"l":[null,{"x":null,"y":true}]},"grid":null,"p":null}]}',
  )
  expect(warnings).toBeUndefined()
})

test('invalid names are made valid and distinct, and survive saving the schema', async () => {
  const { ask, sdl } = await served(
    '{"k-1":"a","p-v":1,"p_v":2,"1kg":3,"__proto__":4,"":5,"é":6,"constructor":7}\n',
    'k-1',
  )
  for (const graphqlSchema of [undefined, await sdl()]) {
    const { data } = await ask('{ T(k_1: "a") { p_v_2 p_v _1kg _proto__ _ _2 constructor } }', {
      graphqlSchema,
    })
    expect(Object.values(data.T[0])).toEqual([1, 2, 3, 4, 5, 6, 7])
  }
})

test('tables name fields, and no two types share a name', () => {
  const info = (name, schema, table?) => ({ name, schema, table, arity: schema.split(',').length })
  const indexes = nameIndexes([
    info('gene', 'k'),
    info('gene', 'locus,c:p'),
    info('gene-set', 'k'),
    info('other', 'k'),
    info('x', 'k', 'Other'),
    info('query', 'k'),
  ])
  expect(indexes.map(({ name }) => name)).toEqual(['Gene', 'Gene2', 'GeneSet', 'Other_2', 'Other', 'Query_2'])
  const fields = inferFields(['{"set":{"id":{"a":1}},"setId":{"a":1},"id":{"a":1}}'], [])
  const sdl = writeSdl(indexes, new Map(indexes.map(({ name }) => [name, fields])))
  expect(sdl).toContain('Gene2(locus_2: ID!, locus: String!)')
  expect(buildSchema(sdl).getType('Gene_Set')).toBeDefined()
})

test('a value that does not fit its type is given as it is, with a warning', async () => {
  const { ask } = await served('{"k":"a","n":1.5,"s":7,"o":[1],"f":-Infinity,"j":["NaN",NaN],"p_value":2}\n')
  const graphqlSchema =
    'scalar JSON type O { x: Int } type T { n: Int s: String o: O f: Float j: JSON pValue: Int } type Query { T(k: ID!): [T] }'
  const { data, warnings } = await ask('{ T(k: "a") { n s o { x } f j pValue } }', { graphqlSchema })
  expect(data.T).toEqual([{ n: 1.5, s: 7, o: [1], f: '-Infinity', j: ['NaN', 'NaN'], pValue: 2 }])
  expect(warnings.map(text => text.split(' ')[0])).toEqual(['T.f', 'T.j', 'T.n', 'T.o', 'T.s'])
})

test('a given schema that is broken or out of date says what to do', async () => {
  const { ask } = await served('{"k":"a"}\n')
  const advice = expect.stringContaining('build-schema --save')
  expect(await ask('{ U }', { graphqlSchema: 'type {' })).toMatchObject({ status: 503, detail: advice })
  expect(await ask('{ U }', { graphqlSchema: 'type Query { U: [Int] }' })).toMatchObject({
    status: 400,
    detail: [advice],
  })
})

test.each(['json', 'json.gz'])(
  'sampling %s files reads a bounded amount, and misses no top-level field',
  async end => {
    const pad = i => createHash('sha512').update(String(i)).digest('base64')
    const files = {}
    for (const part of [0, 1]) {
      const records = Array.from({ length: 20_000 }, (_, i) => ({ k: 'a', pad: pad(i), n: 1 }))
      if (part === 1) Object.assign(records.at(-1), { n: 0.5 })
      if (part === 1) Object.assign(records[2000], { k: 'b', rare: { x: 1 } })
      files[`d/${part}.${end}`] = end === 'json' ? records : toBgzf(toLines(records))
    }
    const { ask, sdl } = await served(files)
    const read = vi.spyOn(FolderStore.prototype, 'read')
    onTestFinished(() => read.mockRestore())
    expect(await sdl()).toContain('  n: Float\n  rare: JSON\n')
    const lengths = read.mock.calls.filter(([path]) => path.startsWith('d/')).map(([, range]) => range.length)
    expect(lengths).toHaveLength(12)
    expect(Math.max(...lengths)).toBeLessThanOrEqual(128 * 1024)
    read.mockClear()
    await sdl()
    expect(read).not.toHaveBeenCalled()
    expect((await ask('{ T(k: "b") { rare } }')).data).toEqual({ T: [{ rare: { x: 1 } }] })
  },
)

test('lines longer than a window are sampled too', async () => {
  const { sdl } = await served(toLines([{ k: 'a', pad: 'x'.repeat(1_000_000) }]))
  expect(await sdl()).toContain('pad: String')
})

test('a new build gets a new schema, even if the old head is still held', async () => {
  const { root, engine, sdl } = await served('{"k":"a"}\n')
  await engine.count('t', [])
  rmSync(join(root, 'd/a.json'))
  writeFiles(root, { 'd/b.json': [{ k: 'a', added: 1 }] })
  await buildIndex(root, 'k')
  expect(await sdl()).toContain('added: Int')
  writeFiles(root, { 'd/c.json': [{ k: 'a', added: 0.5 }] })
  await buildIndex(root, 'k')
  engine.directory.forget()
  expect(await sdl()).toContain('added: Float')
})

test('a JSON body may use variables, fragments, aliases, directives and introspection', async () => {
  const { ask } = await served('{"k":"a","id":12345678901234567891,"o":{"x":1,"y":2}}\n', 'k|id')
  const query = `query Unused { __typename }
    query Q($id: ID, $no: Boolean!) { __typename one: T(id: $id) { ...F o { y } k @include(if: $no) __typename } }
    fragment F on T { o { x } ... { key: k } id @skip(if: true) }`
  const variables = { id: '12345678901234567891', no: false }
  const { data, count, q } = await ask({ query, variables, operationName: 'Q' })
  expect([data, count, q]).toEqual([
    { __typename: 'Query', one: [{ o: { x: 1, y: 2 }, key: 'a', __typename: 'T' }] },
    { one: 1 },
    query,
  ])
  expect((await ask('{ T(id: 12345678901234567891) { k } }')).count).toEqual({ T: 1 })
  expect((await ask({ query: '{ T { k } }' })).errors[0].message).toContain('exactly one value for k or id')
  const introspected = buildClientSchema((await ask({ query: getIntrospectionQuery() })).data)
  expect(introspected.getType('TO')).toBeDefined()
})

test('wrong and costly queries are refused', async () => {
  const { ask } = await served('{"k":"a"}\n')
  const doubling = repeat(40, i => `fragment F${i} on T { ...F${i + 1} ...F${i + 1} }`)
  for (const [body, status, words] of [
    ['', 400, 'Syntax Error'],
    ['{"query":', 400, 'cannot be read'],
    ['{"query":1}', 400, 'as a string'],
    ['{"query":"{T}","variables":[]}', 400, 'must be an object'],
    ['{"query":"{T}","variables":{"k":12345678901234567891}}', 400, 'Send it as a string'],
    ['mutation { T }', 400, 'read-only'],
    ['{ t(k: "a") { k } }', 400, 'Did you mean'],
    ['{ T(k: "a") { ...F } } fragment F on T { ...F }', 400, 'within itself'],
    ['{ T(k: "a") { k } T(k: "b") { k } }', 400, 'conflict'],
    [' '.repeat(100_001), 413, '100 kB'],
    [`{ T(k: ${'['.repeat(9000)}`, 400, 'nested brackets'],
    [`${'{ a '.repeat(21)}${'}'.repeat(21)}`, 400, 'levels of fields'],
    [`{ T(k: "a") { ...F0 } } ${doubling}`, 400, '2,000 fields'],
    [`{ ${repeat(101, i => `a${i}: T(k: "a") { k }`)} }`, 400, 'top level'],
    [`{ __schema { types { ${repeat(400, i => `a${i}: name`)} } } }`, 400, 'about the schema'],
  ]) {
    const answer = await ask(body)
    expect([answer.status, String(answer.detail)]).toEqual([status, expect.stringContaining(words)])
  }
})

test('bytes read and written are limited across all fields', async () => {
  const { ask } = await served(toLines([{ k: 'a', pad: 'x'.repeat(600) }]))
  const limited = async query => (await ask(query, { responseLimitMax: 1000 })).detail
  expect(await limited('{ T(k: "a") { pad } }')).toBeUndefined()
  expect(await limited('{ a: T(k: "a") { k } b: T(k: "a") { k } }')).toContain('would read more than 1.0 kB')
  expect(await limited('{ T(k: "a") { a: pad b: pad } }')).toContain('answer would be more than')
})

test('a stalled read ends at the time limit, or when the caller leaves', async () => {
  const { ask, sdl } = await served('{"k":"a"}\n')
  await sdl()
  let onRead
  const read = vi.spyOn(FolderStore.prototype, 'read').mockImplementation(() => new Promise(() => onRead()))
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  onTestFinished(() => (read.mockRestore(), void vi.useRealTimers()))
  onRead = () => vi.advanceTimersByTimeAsync(30_000)
  expect((await ask('{ T(k: "a") { k } }')).status).toBe(408)
  const controller = new AbortController()
  onRead = () => queueMicrotask(() => controller.abort(new Error('left')))
  await expect(ask('{ T(k: "a") { k } }', { signal: controller.signal })).rejects.toThrow('left')
})

test('a stale index fails only the queries that name it', async () => {
  const { root, ask, sdl } = await served({ 'd/a.json': [{ k: 'a', n: 1 }], 'e/a.json': [{ k: 'a' }] })
  await buildIndex(root, 'k', { name: 'stale', prefix: 'e' })
  rmSync(join(root, 'e/a.json'))
  const introspected = buildClientSchema((await ask(getIntrospectionQuery())).data)
  for (const schema of [introspected, buildSchema(await sdl())]) {
    const { T, Stale } = schema.getQueryType().getFields()
    expect([T.type, Stale.type].map(String)).toEqual(['[T]', '[JSON]'])
    expect(Stale.description).toMatch(/Rebuild/)
  }
  expect((await ask('{ T(k: "a") { n } }')).data).toEqual({ T: [{ n: 1 }] })
  expect((await ask('{ __schema { description } Stale(k: "a") { k } }')).status).toBe(500)
})
