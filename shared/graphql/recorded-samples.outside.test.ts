import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { buildSchema } from 'graphql'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { openEngine } from '../../builder/node-engine.ts'
import { buildCaseRoot } from '../../fixtures/testing/case-root.ts'
import { CASES_FOLDER } from '../../fixtures/testing/reference-files.ts'
import { tempRoot } from '../../fixtures/testing/roots.ts'
import { answerGraphql } from './route.ts'

const SAMPLES = JSON.parse(readFileSync(join(CASES_FOLDER, 'rest-samples.json'), 'utf8'))
const sample = name => (SAMPLES.samples ?? SAMPLES).find(one => one.name === name)
let root

beforeAll(async () => void (root = await buildCaseRoot()))
afterAll(() => rmSync(root, { recursive: true }))

async function replay(name, graphqlSchema?, at = root) {
  const { request, status, contentType, body } = sample(name)
  const response = await answerGraphql(
    await openEngine(at),
    request.method === 'GET' ? 'schema' : 'query',
    new Request(`http://localhost${request.path}`, request),
    { graphqlSchema, responseLimitMax: 1e8 },
  )
  expect([response.status, response.headers.get('content-type')]).toEqual([status, contentType])
  return [await (typeof body === 'string' ? response.text() : response.json()), body]
}

test('a root with no index has no schema', async () => {
  const [ours, theirs] = await replay('graphql-schema-not-built', undefined, tempRoot())
  expect(ours).toEqual(theirs)
})

test('every recorded type has the same fields, and only alternative keys add arguments', async () => {
  const [ours, theirs] = (await replay('graphql-sdl')).map(sdl => buildSchema(sdl))
  const describe = type =>
    Object.values(type.getFields())
      .map(({ name, args, type }) => `${name}(${args.map(arg => `${arg.name}: ${arg.type}`)}): ${type}`)
      .sort()
  for (const type of Object.values(theirs.getTypeMap())) {
    if (type.astNode && type.name !== 'Query')
      expect(describe(ours.getType(type.name)), type.name).toEqual(describe(type))
  }
  const fields = describe(ours.getQueryType())
  expect(describe(theirs.getQueryType()).filter(field => !fields.includes(field))).toEqual([
    'Variant(varId: ID!): [Variant]',
  ])
  expect(fields).toContain('Variant(varId: ID,dbSNP: ID): [Variant]')
})

test.each(['inferred', 'recorded'])('the recorded query is answered with the %s schema', async which => {
  const [ours, theirs] = await replay(
    'graphql-query',
    which === 'recorded' ? sample('graphql-sdl').body : undefined,
  )
  const data = Object.fromEntries(Object.entries(ours.data).map(([key, list]) => [key, list.slice(0, 2)]))
  expect({ ...ours, data }).toEqual({
    ...theirs,
    profile: { query: expect.any(Number) },
    nonce: expect.stringMatching(/^[\w-]{43}$/),
  })
})

test('an unknown field is worded alike, but for the kind of quotes', async () => {
  const [ours, theirs] = await replay('graphql-error')
  expect(ours).toEqual({ detail: theirs.detail.map(text => text.replaceAll("'", '"')) })
})
