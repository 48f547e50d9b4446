import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { startLambda } from '../../fixtures/hosts/lambda.ts'
import { startMoto } from '../../fixtures/hosts/moto.ts'
import { run, runBuildCommand } from '../../fixtures/testing/commands.ts'
import { indexBytes } from '../../fixtures/testing/index-bytes.ts'
import { linesOf } from '../../fixtures/testing/lines-of.ts'
import { buildIndex, tempRoot, TINY, toLines } from '../../fixtures/testing/roots.ts'
import { InputError } from '../../shared/errors.ts'
import { runBuild } from '../build/build.ts'
import { open } from '../entries/client.ts'
import { openStore } from '../stores/open-store.ts'
import { LambdaExecutor } from './lambda-executor.ts'
import { LambdaFunction } from './lambda-function.ts'
import { MAX_INLINE_BYTES, openParcel, wrapParcel } from './parcel.ts'

const RECORDS = Array.from({ length: 240 }, (_, i) => ({
  id: `rs${(i * 7919) % 1000}`,
  chr: 1 + (i % 2),
  pos: i,
}))
const TUNING = { ...TINY, taskBytes: 2000, mergePages: 8 }
const ON_LAMBDA = { lambdaFunction: 'tasks', workers: 3 }
const THROTTLING = { status: 429, type: 'TooManyRequestsException' }

let moto, handler
let rootCount = 0

beforeAll(async () => {
  // Through the package's own export, as a deployed function loads it.
  const entry = 'static-bioindex/lambda'
  handler = (await import(entry)).handler
  moto = await startMoto()
  await moto.createBucket('portal')
})
afterAll(() => moto.close())

async function setUp(text = toLines(RECORDS), handle = handler) {
  const path = `my root ${++rootCount}`
  await moto.put('portal', `${path}/d/part 0.json`, text)
  const lambda = await startLambda('tasks', handle)
  onTestFinished(() => lambda.close())
  return { root: `s3://portal/${path}`, lambda }
}

async function expectLocalBytes(root, schema) {
  const remote = await indexBytes(root, 't', 1)
  await buildIndex(root, schema, { rebuild: true }, TUNING)
  expect(remote).toEqual(await indexBytes(root, 't', 1))
  return Object.keys(remote.files)
}

test.each(['chr:pos', 'id'])('Lambda builds the same bytes as the local builder for %s', async schema => {
  const { root, lambda } = await setUp()
  await buildIndex(root, schema, ON_LAMBDA, TUNING)
  expect(lambda.calls).toBeGreaterThan(5)
  expect(lambda.mostAtOnce).toBeGreaterThan(1)
  expect(lambda.mostAtOnce).toBeLessThanOrEqual(3)
  expect(await expectLocalBytes(root, schema)).toContain('pages-2.bin')
})

test.each([false, true])('Lambda makes BGZF copies, with pack %s', async pack => {
  const { root } = await setUp()
  await moto.put('portal', `my root ${rootCount}/d/part 1.json.gz`, gzipSync(toLines(RECORDS)))
  await buildIndex(root, 'id', { ...ON_LAMBDA, pack }, { taskBytes: 8000 })
  const lines = await linesOf((await open(root)).query('t', ['rs919']))
  expect(lines.map(line => JSON.parse(line))).toEqual([RECORDS[1], RECORDS[1]])
})

test('tasks and results too large for a payload go through the bucket, and are removed', async () => {
  const crossed = []
  const { root } = await setUp(undefined, async event => {
    const reply = await handler(event)
    crossed.push(...Object.keys(event.task), ...Object.keys(reply.result))
    return reply
  })
  const store = await openStore(root)
  const executor = new LambdaExecutor(store, new LambdaFunction('tasks', 3, {}), 3, 100)
  await runBuild(root, { name: 't', prefix: 'd', schema: 'id' }, { executor, tuning: TUNING })
  expect(new Set(crossed)).toEqual(new Set(['path']))
  expect(await store.list('_index/work')).toEqual([])
  await expectLocalBytes(root, 'id')
})

test('a payload is measured in bytes, not characters', async () => {
  const store = await openStore(tempRoot())
  const text = '糖'.repeat(2_200_000)
  const parcel = await wrapParcel(text, store, MAX_INLINE_BYTES)
  expect(Object.keys(parcel)).toEqual(['path'])
  expect((await openParcel(parcel, store)) === text).toBe(true)
})

test('throttling, server errors and resets are retried', async () => {
  const { root, lambda } = await setUp()
  const mishaps = [THROTTLING, 'reset', THROTTLING, { status: 500, type: 'ServiceException' }, THROTTLING]
  lambda.mishap = call => mishaps[call - 1]
  const warnings = []
  await buildIndex(root, 'id', { ...ON_LAMBDA, onWarning: text => warnings.push(text) }, TUNING)
  expect(warnings.filter(text => text.includes('throttling'))).toHaveLength(1)
  await expectLocalBytes(root, 'id')
})

test('throttling that never ends is an error', async () => {
  const { lambda } = await setUp()
  lambda.mishap = () => THROTTLING
  await expect(new LambdaFunction('tasks', 1, {}, 200).invoke({})).rejects.toThrow(/429.*concurrency limit/)
})

test('a signal stops a build that is waiting out throttling', async () => {
  const { root, lambda } = await setUp()
  lambda.mishap = () => THROTTLING
  const stop = new AbortController()
  const options = { ...ON_LAMBDA, signal: stop.signal, onWarning: () => stop.abort(new Error('enough')) }
  await expect(buildIndex(root, 'id', options)).rejects.toThrow('enough')
})

test.each([
  [
    { crash: { errorType: 'Sandbox.Timedout', errorMessage: 'Task timed out' } },
    /timed out.*Raise its time-out/,
  ],
  [{ crash: { errorType: 'Runtime.OutOfMemory' } }, /Raise its memory/],
  [{ crash: { errorType: 'Runtime.ImportModuleError' } }, /tasks failed \(Runtime.ImportModuleError/],
  [{ status: 403, type: 'AccessDeniedException' }, /lambda:InvokeFunction/],
  [{ status: 500, type: 'ServiceException' }, /Cannot invoke.*500/],
])('%j fails the build and leaves the old index', async (mishap, message) => {
  const { root, lambda } = await setUp()
  await buildIndex(root, 'id')
  const before = await indexBytes(root, 't', 1)
  lambda.mishap = () => mishap
  await expect(buildIndex(root, 'chr:pos', ON_LAMBDA)).rejects.toThrow(message)
  expect(await indexBytes(root, 't', 1)).toEqual(before)
})

test('a bad line is reported with its file and line', async () => {
  const { root } = await setUp(`${toLines(RECORDS)}{"id":\n${toLines(RECORDS)}`)
  const error = await buildIndex(root, 'id', { ...ON_LAMBDA, skipFieldCheck: true }, TUNING).catch(e => e)
  expect(error).toBeInstanceOf(InputError)
  expect(error).toMatchObject({ file: 'd/part 0.json', line: 241 })
})

test.each([
  [
    'another release',
    event => handler({ ...event, version: '0.0.1' }),
    /0\.0\.1, but the Lambda function has/,
  ],
  ['another handler', async () => ({ statusCode: 200 }), /unknown reply/],
  ['a folder as its root', event => handler({ ...event, root: tempRoot() }), /takes tasks on an s3/],
])('a function with %s is refused', async (_, handle, message) => {
  const { root } = await setUp(undefined, handle)
  await expect(buildIndex(root, 'id', ON_LAMBDA)).rejects.toThrow(message)
})

test('--use-lambda takes the function from the environment, and needs a bucket', async () => {
  const { root, lambda } = await setUp()
  const flags = ['--name', 't', '--prefix', 'd', '--schema', 'id', '--use-lambda', '--workers', '2']
  const build = (where, name) =>
    runBuildCommand([where, ...flags], { env: { BIOINDEX_LAMBDA_FUNCTION: name } })
  const failure = (status, text) => ({ status, stderr: expect.stringContaining(text) })
  expect(await build(root, undefined)).toMatchObject(failure(2, 'BIOINDEX_LAMBDA_FUNCTION'))
  expect(await build(tempRoot(), 'tasks')).toMatchObject(failure(2, 's3:// root'))
  expect(await build(root, 'other')).toMatchObject(failure(1, 'Check its name'))
  expect(await build(root, 'tasks')).toMatchObject({ status: 0 })
  expect(lambda.calls).toBe(3)
  expect(await (await open(root)).count('t', ['rs919'])).toBe(1)
})

test('the template passes cfn-lint, and allows writes only under _index/', async () => {
  const path = 'builder/lambda/template.yaml'
  expect(await run(['.venv/bin/cfn-lint', path])).toMatchObject({ status: 0, stdout: '' })
  const grants = [...readFileSync(path, 'utf8').matchAll(/Action: (.*s3:.*)\s+Resource: .*\$\{Bucket\}(.*)/g)]
  expect(grants.map(([, action, resource]) => [action, resource])).toEqual([
    ['s3:GetObject', '/${RootPath}*'],
    ['s3:ListBucket', ''],
    ['[s3:PutObject, s3:AbortMultipartUpload]', '/${RootPath}_index/*'],
  ])
})
