import { randomBytes } from 'node:crypto'
import { HeadObjectCommand, ListMultipartUploadsCommand, ListObjectsV2Command } from '@aws-sdk/client-s3'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { startFaultProxy } from '../../fixtures/hosts/fault-proxy.ts'
import { FAULTS } from '../../fixtures/hosts/faults.ts'
import { awsEnvironment, startMoto } from '../../fixtures/hosts/moto.ts'
import { toLines } from '../../fixtures/testing/roots.ts'
import { mapLimited } from '../../shared/concurrency.ts'
import { runBuild } from '../build/build.ts'
import { open } from '../entries/client.ts'
import { examineRoot } from '../doctor/doctor.ts'
import { openStore } from './open-store.ts'
import { readChunks } from '../../shared/indexing/files/fill-from.ts'
import { createS3Client } from './s3-client.ts'

const Bucket = 'store'
const bytes = text => new TextEncoder().encode(text)
let moto, proxy, store

beforeAll(async () => {
  moto = await startMoto()
  await moto.createBucket(Bucket)
  proxy = await startFaultProxy(moto.url)
  Object.assign(process.env, awsEnvironment(proxy.url))
  store = await openStore('s3://store/r')
})
afterAll(() => Promise.all([proxy.close(), moto.close()]))
beforeEach(() => void Object.assign(proxy, { choose: () => undefined, requests: [] }))

const failOnce = (...kinds) => (proxy.choose = () => FAULTS[kinds.shift()])
const headersOf = Key => moto.s3.send(new HeadObjectCommand({ Bucket, Key }))

test('awkward keys are indexed and read, and uploads carry their headers', async () => {
  const names = ['a b', 'a#b', 'a%20b', 'a%b', 'a&<b', 'a+b', 'a=b', 'a?b', 'é']
  const records = names.map(name => ({ id: 'x', name }))
  for (const record of records) await moto.put(Bucket, `my root+1/d/${record.name}.json`, toLines([record]))
  const root = 's3://store/my root+1'
  await runBuild(root, { name: 't', prefix: 'd', schema: 'id', workers: 1 })
  const built = await openStore(root)
  for (const address of [root, built.publicUrl('')])
    expect(await (await open(address)).query('t', ['x']).toArray()).toEqual(records)

  const headers = {}
  for (const { path } of await built.list('_index')) {
    const { ContentType, CacheControl } = await headersOf(`my root+1/${path}`)
    ;(headers[path.split('/')[1]] ??= new Set()).add(`${ContentType} | ${CacheControl}`)
  }
  expect(headers).toEqual({
    builds: new Set(['application/octet-stream | public, max-age=31536000, immutable, no-transform']),
    heads: new Set(['application/octet-stream | no-cache']),
    'catalog.json': new Set(['application/json | no-cache']),
    'service-worker.js': new Set(['text/javascript; charset=utf-8 | no-cache']),
    'graphql.js': new Set(['text/javascript; charset=utf-8 | no-cache']),
    'index.html': new Set(['text/html; charset=utf-8 | no-cache']),
  })
  expect((await examineRoot(root, 'https://portal.example')).toText()).toMatch(/Data files.*0 faults/s)
})

test('a large write goes up in parts, and is read back through faults', async () => {
  const path = '_index/builds/b/large.bin'
  const chunks = Array.from({ length: 18 }, () => randomBytes(1e6))
  await store.write(path, ReadableStream.from(chunks))
  expect(proxy.requests.filter(({ url }) => url.includes('partNumber='))).toHaveLength(2)
  expect((await headersOf(`r/${path}`)).CacheControl).toContain('immutable')
  const file = await store.stat(path)
  failOnce('short body', '503', 'reset')
  const read = []
  for await (const chunk of readChunks(store.openReader(file, 0, 9e6))) read.push(chunk)
  expect(Buffer.concat(read).equals(Buffer.concat(chunks))).toBe(true)
})

test('content that fails leaves no file and no parts, and keeps its error', async () => {
  const failure = new RangeError('no more')
  const content = async function* () {
    yield new Uint8Array(17 * 2 ** 20)
    yield new Uint8Array(1)
    throw failure
  }
  await expect(store.write('_index/failed.bin', content())).rejects.toBe(failure)
  expect(await store.stat('_index/failed.bin')).toBeUndefined()
  expect((await moto.s3.send(new ListMultipartUploadsCommand({ Bucket }))).Uploads ?? []).toEqual([])
})

test('a listing goes past 1,000 keys', async () => {
  const paths = Array.from({ length: 1005 }, (_, i) => `many/p +%=${i}`)
  await mapLimited(paths, 4, path => moto.put(Bucket, `r/${path}`, 'x'))
  expect((await store.list('many')).map(({ path }) => path)).toEqual(paths.toSorted())
  expect(proxy.requests).toHaveLength(2)
})

test("a proxy's page is not taken for an empty listing", async () => {
  failOnce('HTML page')
  await expect(store.list('many')).rejects.toThrow('Check the endpoint')
})

test('a body that stalls is asked for again', async () => {
  const { client } = await createS3Client(2000)
  failOnce('stalled body')
  const listing = await client.send(new ListObjectsV2Command({ Bucket, Prefix: 'none' }))
  expect(listing.$metadata.attempts).toBeGreaterThan(1)
})

test('a conditional write needs the current version', async () => {
  const path = '_index/heads/c.1.head'
  expect(await store.replace(path, bytes('0'), '"gone"')).toBe(false)
  expect(await store.replace(path, bytes('1'), undefined)).toBe(true)
  expect(await store.replace(path, bytes('2'), undefined)).toBe(false)
  const { version } = await store.readVersioned(path)
  failOnce('lost reply')
  expect(await store.replace(path, bytes('3'), version)).toBe(true)
  failOnce('lost reply')
  expect(await store.replace(path, bytes('4'), version)).toBe(false)
  expect([...(await store.readVersioned(path)).bytes]).toEqual([...bytes('3')])
})

test('a reader fails on a changed file, and goes on failing', async () => {
  await moto.put(Bucket, 'r/changing', 'old')
  const file = await store.stat('changing')
  await moto.put(Bucket, 'r/changing', 'new')
  const reader = store.openReader(file, 0, 3)
  for (let i = 0; i < 2; i++) await expect(reader.read(new Uint8Array(3))).rejects.toThrow('changed while')
})

test.each(['wrong range', 'range ignored'])('%s from the service is an error', async kind => {
  await moto.put(Bucket, 'r/ranged', 'abcdef')
  failOnce(kind)
  await expect(store.read('ranged', { offset: 2, length: 2 })).rejects.toThrow('did not send the range')
})
