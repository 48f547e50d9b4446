import { once } from 'node:events'
import { Readable } from 'node:stream'
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { FAULTS, withStatus } from '../../fixtures/hosts/faults.ts'
import { RECORDS, startFaultyRoot } from '../../fixtures/hosts/faulty-root.ts'
import { hosted } from '../../fixtures/testing/roots.ts'
import { open } from '../client.ts'
import { SourceError, StaleIndexError, UsageError } from '../errors.ts'
import { HttpSource } from './http.ts'
import { SourceFile } from './source.ts'

const EXPECTED = RECORDS.slice(5000, 5010)
const RANGE = { offset: 10, length: 10 }
let root, proxy

beforeAll(async () => void ({ proxy } = root = await startFaultyRoot()))
afterAll(() => root.close())
beforeEach(() => void Object.assign(proxy, { choose: () => undefined, requests: [] }))

const ask = async (options, url = proxy.url) =>
  (await open(url, options)).query('t', ['trait', '8:5000-5010']).toArray()
const onRanges = fault => (proxy.choose = ({ headers }) => (headers.range ? fault : undefined))
const deafFetch = (url, { headers }) => fetch(url, { headers })
const read = (fetch, options, signal) =>
  new HttpSource(proxy.url, { fetch, ...options }).read('f', RANGE, signal)

describe('passing faults', () => {
  test.each(['429', '500', '503', 'reset', 'short body', 'stall', 'stalled body'])(
    '%s is retried',
    async kind => {
      const struck = new Set()
      proxy.choose = ({ url }) => (struck.size < struck.add(url).size ? FAULTS[kind] : undefined)
      expect(await ask({ timeoutMs: kind.startsWith('stall') ? 3000 : undefined })).toEqual(EXPECTED)
      expect(proxy.requests.length).toBeGreaterThanOrEqual(2 * struck.size)
    },
  )

  /** The times of the tries on a clock of the test's own, and the error that ended them. */
  async function triesOf(headers, timeoutMs) {
    vi.useFakeTimers({ now: 0 })
    onTestFinished(() => void vi.useRealTimers())
    const timesMs = []
    const fetch = async () => (timesMs.push(Date.now()), new Response(null, { status: 503, headers }))
    const failure = read(fetch, { timeoutMs }).catch(error => error)
    await vi.runAllTimersAsync()
    return { timesMs, error: await failure }
  }

  test('waits grow, and tries run out', async () => {
    const { timesMs, error } = await triesOf({})
    expect(timesMs).toHaveLength(8)
    expect(timesMs[7] - timesMs[6]).toBeGreaterThan(10 * timesMs[1])
    expect(error).toMatchObject({ name: 'SourceError', status: 503 })
  })

  test.each([
    ['4', [0, 4000, 8000]],
    ['3600', [0]],
    [new Date(3_600_000).toUTCString(), [0]],
  ])('Retry-After: %s is obeyed within the time limit', async (value, timesMs) => {
    expect((await triesOf({ 'retry-after': value }, 10_000)).timesMs).toEqual(timesMs)
  })

  test('the time limit may be endless, but not zero', async () => {
    expect(await ask({ timeoutMs: Infinity })).toEqual(EXPECTED)
    await expect(ask({ timeoutMs: 0 })).rejects.toThrow(UsageError)
  })
})

describe('lasting faults', () => {
  test.each([
    ['403', /access is denied \(403\)\. Make the file public/],
    ['range ignored', /ignored the Range header.*Use a host/],
    ['wrong range', /wrong range: bytes.*Check the proxy/],
    ['gzip', /Content-Encoding: gzip.*Turn compression off/],
    ['HTML page', /an HTML page.*Check the address/],
    ['damaged page', /is damaged\. Copy/],
    ['hidden wrong range', /is damaged/],
  ])('%s is named at once', async (kind, message) => {
    onRanges(FAULTS[kind])
    await expect(ask()).rejects.toThrow(message)
    const asked = proxy.requests
      .filter(({ headers }) => headers.range)
      .map(({ url, headers }) => url + headers.range)
    expect(asked).toEqual([...new Set(asked)])
  })

  test.each([
    ['429', /limiting requests \(429\)\. Try again/],
    ['reset', /no reply .*Check the address/],
    ['short body', /cut short after.*Check the network/],
    ['stall', /stalled.*raise timeoutMs/],
    ['stalled body', /stalled.*raise timeoutMs/],
  ])('%s is named when time is up', async (kind, message) => {
    onRanges(FAULTS[kind])
    await expect(ask({ timeoutMs: 2400 })).rejects.toThrow(message)
  })

  test.each([fetch, deafFetch])('a huge file is not downloaded when Range is ignored (%#)', async fetch => {
    const chunk = Buffer.alloc(1e6)
    let sentBytes = 0
    const closings = []
    const url = await hosted((_, response) => {
      closings.push(once(response, 'close'))
      const chunks = function* () {
        for (; sentBytes < 6e9; sentBytes += chunk.length) yield chunk
      }
      Readable.from(chunks(), { highWaterMark: 1 }).pipe(response.writeHead(200, { 'Content-Length': 6e9 }))
    })
    await expect(new HttpSource(url, { fetch }).read('f', RANGE)).rejects.toThrow('ignored the Range')
    await Promise.all(closings)
    expect(sentBytes).toBeLessThan(1e8)
  })

  test('with Content-Range hidden, a wrong range of data is never an answer', async () => {
    proxy.choose = ({ url }) => (url.startsWith('/d/') ? FAULTS['hidden wrong range'] : undefined)
    await expect(ask()).rejects.toThrow(StaleIndexError)
  })

  test('with Content-Range hidden, Content-Length shows a wrong range or a shorter file', async () => {
    const sized = length => async () =>
      new Response('x'.repeat(length), { status: 206, headers: { 'content-length': length } })
    await expect(read(sized(11))).rejects.toThrow('wrong range: 11 bytes in place of 10')
    const file = new SourceFile(new HttpSource(proxy.url, { fetch: sized(9) }), 'f', 100)
    await expect(file.read(10, 10)).rejects.toThrow('it is shorter, unless the host sent the wrong range')
  })

  test.each(['hidden headers', 'changing ETag'])('%s: no harm done', async kind => {
    proxy.choose = () => FAULTS[kind]
    expect(await ask()).toEqual(EXPECTED)
  })
})

describe("the caller's fetch", () => {
  test.each(['cookie', 'authorization'])('adds a %s header', async name => {
    proxy.choose = ({ headers }) => (headers[name] === 'key' ? undefined : withStatus(401))
    await expect(ask()).rejects.toThrow('access is denied (401)')
    const withKey = (url, init) => fetch(url, { ...init, headers: { ...init.headers, [name]: 'key' } })
    expect(await ask({ fetch: withKey })).toEqual(EXPECTED)
  })

  test('signs each file', async () => {
    const sign = path => Buffer.from(path).toString('hex')
    proxy.choose = ({ url }) => (url.endsWith(`?sig=${sign(url.split('?')[0])}`) ? undefined : FAULTS[403])
    expect(
      await ask({ fetch: (url, init) => fetch(`${url}?sig=${sign(new URL(url).pathname)}`, init) }),
    ).toEqual(EXPECTED)
  })

  test("the root's query goes with each request", async () => {
    proxy.choose = ({ url }) => (url.endsWith('?sig=secret') ? undefined : FAULTS[403])
    expect(await ask({}, `${proxy.url}?sig=secret`)).toEqual(EXPECTED)
  })

  test('is blamed when it throws, with no signature in the message', async () => {
    const fetch = url => {
      throw new Error(`token expired for ${url}`)
    }
    const error = await ask({ fetch }, `${proxy.url}?sig=secret`).catch(thrown => thrown)
    expect(error).toBeInstanceOf(SourceError)
    expect(error.message).toContain('the fetch given to open() failed (token expired')
    expect(error.message).not.toContain('secret')
  })

  test.each([
    ['reply', () => new Promise(() => {})],
    ['body', async () => new Response(new ReadableStream(), { status: 206 })],
  ])('cannot hang a read by ignoring the signal while the %s stalls', async (_, fetch) => {
    await expect(read(fetch, { timeoutMs: 60 })).rejects.toThrow('stalled')
    await expect(read(fetch, { timeoutMs: Infinity }, AbortSignal.timeout(10))).rejects.toMatchObject({
      name: 'TimeoutError',
    })
  })
})
