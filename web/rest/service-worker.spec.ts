import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, test } from '@playwright/test'
import { folderHandler, listen } from '../../fixtures/hosts/test-host.ts'
import { runBuildCommand } from '../../fixtures/testing/commands.ts'
import { toLines, writeFiles } from '../../fixtures/testing/files.ts'

const RECORDS = Array.from({ length: 500 }, (_, i) => ({ trait: 'T2D', chr: '8', pos: 1 + ((i * 7) % 500) }))
const WORKER = '/bioindex-worker.js?root=/data&responseLimit=2000'
const PORTAL = `<!doctype html><title>Portal</title><body><script type="module">
  const records = []
  let page = await (await fetch('/api/bio/query/t?q=T2D,8:1-1000')).json()
  for (records.push(...page.data); page.continuation; records.push(...page.data))
    page = await (await fetch('/api/bio/cont?token=' + page.continuation)).json()
  document.body.textContent = JSON.stringify({ pages: page.page, records })
</script>`
const SHOWN = JSON.stringify({ pages: 9, records: RECORDS })

let site, host, paths
test.beforeAll(async () => {
  site = mkdtempSync(join(tmpdir(), 'bioindex-site-'))
  writeFiles(site, {
    'data/d/1.json': toLines(RECORDS),
    'bioindex-worker.js': readFileSync('dist/rest/bioindex-worker.js', 'utf8'),
    'unchanged.html': PORTAL,
    'tagged.html': PORTAL.replace('<body>', `<script src="${WORKER}"></script><body>`),
    'empty.html': '<!doctype html><title>Empty</title>',
  })
  const flags = ['--name', 't', '--prefix', 'd', '--schema', 'trait,chr:pos']
  expect((await runBuildCommand([join(site, 'data'), ...flags])).status).toBe(0)
  const sendFile = folderHandler(site)
  host = await listen((request, response) => {
    paths.push(request.url)
    if (!/^\/[\w-]+\.(js|html)/.test(request.url)) return sendFile(request, response)
    response.writeHead(200, { 'Content-Type': request.url.includes('.js') ? 'text/javascript' : 'text/html' })
    response.end(readFileSync(join(site, request.url.split('?')[0])))
  })
})
test.beforeEach(() => void (paths = []))
test.afterEach(() => expect(paths.filter(path => path.includes('/api/'))).toEqual([]))
test.afterAll(async () => {
  await host.close()
  rmSync(site, { recursive: true })
})

async function register(page, worker) {
  await page.goto(`${host.url}empty.html`)
  await page.evaluate(url => navigator.serviceWorker.register(url).then(() => {}), worker)
  await page.waitForFunction(() => navigator.serviceWorker.controller)
}

test('an unchanged page follows continuations on a static host', async ({ page }) => {
  await register(page, WORKER)
  await page.goto(`${host.url}unchanged.html`)
  await expect(page.locator('body')).toHaveText(SHOWN)
  const others = await page.evaluate(async () => {
    const head = await fetch('/api/bio/query/t?q=T2D,8', { method: 'HEAD' })
    const graphql = await fetch('/api/bio/query', { method: 'POST', body: '{ __typename }' })
    const request = new XMLHttpRequest()
    request.open('GET', '/api/bio/count/t?q=T2D,8')
    await new Promise(resolve => Object.assign(request, { onload: resolve }).send())
    return [
      head.headers.get('content-length'),
      (await graphql.json()).data,
      JSON.parse(request.response).count,
    ]
  })
  expect(others).toEqual([String(toLines(RECORDS).length), { __typename: 'Query' }, 500])
})

test('one script tag serves the first load, and installs the worker', async ({ page }) => {
  await page.goto(`${host.url}tagged.html`)
  await expect(page.locator('body')).toHaveText(SHOWN)
  await page.waitForFunction(() => navigator.serviceWorker.controller)
  await page.goto(`${host.url}unchanged.html`)
  await expect(page.locator('body')).toHaveText(SHOWN)
})

test('calls to another origin are answered when it is named', async ({ page }) => {
  const other = await listen((_, response) => void response.writeHead(404).end())
  await register(page, `${WORKER}&apiOrigin=${other.url}`)
  const asked = page.evaluate(async url => (await fetch(`${url}api/bio/indexes`)).json(), other.url)
  expect((await asked.finally(() => other.close())).count).toBe(1)
})

test('a wrong setting is explained in the answer', async ({ page }) => {
  await register(page, `${WORKER}&matchLimit=many`)
  const { detail } = await page.evaluate(async () => (await fetch('/api/bio/indexes')).json())
  expect(detail).toContain('matchLimit must be a whole number')
})
