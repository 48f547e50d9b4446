import { expect, test } from '@playwright/test'
import { hostClientPage } from '../fixtures/hosts/client-page.ts'
import { FAULTS, withHeaders } from '../fixtures/hosts/faults.ts'
import { RECORDS, startFaultyRoot } from '../fixtures/hosts/faulty-root.ts'

const EXPECTED = RECORDS.slice(5000, 5010)
let root, proxy, origin

test.beforeAll(async () => {
  root = await startFaultyRoot()
  proxy = root.proxy
  origin = await hostClientPage()
})
test.afterAll(() => Promise.all([root.close(), origin.close()]))
test.beforeEach(async ({ page }) => {
  Object.assign(proxy, { choose: () => undefined, requests: [] })
  await page.goto(origin.url)
})

/** Gives the records, or the error's message. */
function ask(page, { url = proxy.url, region = '8:5000-5010', timeoutMs, credentials } = {}) {
  return page.evaluate(
    async ([url, region, timeoutMs, credentials]) => {
      const withCookies = credentials && ((address, init) => fetch(address, { ...init, credentials }))
      const db = await (await import('/client.js')).open(url, { timeoutMs, fetch: withCookies })
      return db
        .query('t', ['trait', region])
        .toArray()
        .catch(error => error.message)
    },
    [url, region, timeoutMs, credentials],
  )
}

test('passing faults are retried, with no preflight', async ({ page }) => {
  const faults = ['429', '503', 'reset', 'short body', 'stall', 'stalled body']
  proxy.choose = ({ url }) => (url.startsWith('/d/') ? FAULTS[faults.shift()] : undefined)
  expect(await ask(page, { timeoutMs: 15_000 })).toEqual(EXPECTED)
  expect(faults).toEqual([])
  expect(new Set(proxy.requests.map(({ method }) => method))).toEqual(new Set(['GET']))
})

for (const [kind, message] of [
  ['403', /access is denied/],
  ['range ignored', /ignored the Range header/],
  ['wrong range', /wrong range/],
  ['hidden wrong range', /is damaged/],
  ['short body', /cut short/],
  ['gzip', /Content-Encoding: gzip.*doctor/],
  ['no CORS', /Access-Control-Allow-Origin.*doctor/],
  ['HTML page', /an HTML page/],
  ['damaged page', /is damaged/],
]) {
  test(`${kind} is named`, async ({ page }) => {
    proxy.choose = ({ url }) => (url.includes('/builds/') ? FAULTS[kind] : undefined)
    expect(await ask(page, { timeoutMs: 4000 })).toMatch(message)
  })
}

test('a host with no CORS at all is told from one that is down', async ({ page }) => {
  proxy.choose = () => FAULTS['no CORS']
  expect(await ask(page)).toMatch(/Access-Control-Allow-Origin/)
  proxy.choose = () => FAULTS.reset
  expect(await ask(page)).toMatch(/no reply/)
})

test('hidden and changing headers do no harm', async ({ page }) => {
  for (const fault of [
    withHeaders({ 'access-control-expose-headers': undefined }),
    FAULTS['changing ETag'],
  ]) {
    proxy.choose = () => fault
    expect(await ask(page)).toEqual(EXPECTED)
  }
})

test('a huge file is dropped when Range is ignored', async ({ page }) => {
  const chunk = Buffer.alloc(1e6)
  let sentBytes = 0
  let isClosed = false
  const endless = response => {
    const send = error => {
      if (error || sentBytes >= 6e9) return
      sentBytes += chunk.length
      response.write(chunk, send)
    }
    response.on('close', () => (isClosed = true))
    response.writeHead(200, { 'access-control-allow-origin': '*', 'content-length': 6e9 })
    send()
  }
  proxy.choose = ({ url }) => (url.startsWith('/d/') ? endless : undefined)
  expect(await ask(page)).toMatch(/ignored the Range header/)
  await expect.poll(() => isClosed).toBe(true)
  expect(sentBytes).toBeLessThan(6e8)
})

test("cookies go through the caller's fetch", async ({ page, context }) => {
  const cors = withHeaders({
    'access-control-allow-origin': new URL(origin.url).origin,
    'access-control-allow-credentials': 'true',
  })
  await context.addCookies([{ name: 'key', value: '1', url: proxy.url }])
  proxy.choose = ({ headers }) => (headers.cookie === 'key=1' ? cors : FAULTS[403])
  expect(await ask(page)).toMatch(/access is denied/)
  expect(await ask(page, { credentials: 'include' })).toEqual(EXPECTED)
})

test('ranges of one file are at the server together', async ({ page }) => {
  // No reply leaves until three requests wait, so serial reads would never finish.
  const waiting = []
  const held = async (...request) => {
    await new Promise(resolve => waiting.push(resolve) >= 3 && waiting.forEach(release => release()))
    await withHeaders({})(...request)
  }
  proxy.choose = ({ url }) => (url.startsWith('/d/') ? held : undefined)
  expect((await ask(page, { region: '8', timeoutMs: Infinity })).length).toBe(19_000)
  expect(waiting.length).toBeGreaterThanOrEqual(3)
})
