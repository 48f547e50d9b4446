import { expect, test } from '@playwright/test'
import { bundleForBrowser } from '../../fixtures/hosts/client-page.ts'
import { startFaultProxy } from '../../fixtures/hosts/fault-proxy.ts'
import { FAULTS, withStatus } from '../../fixtures/hosts/faults.ts'
import { folderHandler, listen } from '../../fixtures/hosts/test-host.ts'
import {
  associationLines,
  buildAssociations,
  goToQuery,
  resultsLine,
  writeFile,
} from '../../fixtures/testing/offline-root.ts'

const NEAR = 'T2D,8:100-112'
const FAR = 'T2D,8:5000-5007'
let root, host, proxy

test.beforeEach(async ({ page }, info) => {
  root = info.outputPath('root')
  writeFile(root, 'd/a.json', associationLines(6000))
  await buildAssociations(root)
  host = await listen(folderHandler(root))
  proxy = await startFaultProxy(host.url)
  await page.goto(`${proxy.url}_index/index.html#index=t&q=${NEAR}`)
  await expect(resultsLine(page, 12)).toBeVisible()
  await page.evaluate(() => navigator.serviceWorker.ready.then(Boolean))
})
test.afterEach(() => Promise.all([proxy.close(), host.close()]))

const notice = page => page.getByText('from the copy on this device')
const expectNoCopy = page => expect(page.getByRole('alert').first()).toContainText('has no copy')

/** A read of the store waits for the writes before it, which a reload would cut short. */
function storedBytes(page) {
  return page.evaluate(
    () =>
      new Promise(done => {
        indexedDB.open('static-bioindex').onsuccess = ({ target: { result: database } }) => {
          database.transaction('blocks').objectStore('blocks').getAll().onsuccess = ({ target }) =>
            done(target.result.reduce((sum, block) => sum + block.bytes.length, 0))
          database.close()
        }
      }),
  )
}

async function cutOff(page) {
  await storedBytes(page)
  proxy.choose = () => FAULTS.reset
}

test('with the network off, a reload answers what was read and refuses the rest', async ({
  page,
  context,
}) => {
  await expect(notice(page)).toBeHidden()
  await cutOff(page)
  await context.setOffline(true)
  await page.reload()
  await expect(resultsLine(page, 12)).toBeVisible()
  await expect(notice(page)).toBeVisible()
  await goToQuery(page, 't', FAR)
  await expectNoCopy(page)

  proxy.choose = () => undefined
  await context.setOffline(false)
  await goToQuery(page, 't', 'T2D,8:5000-5008')
  await expect(resultsLine(page, 8)).toBeVisible()
  await expect(notice(page)).toBeHidden()
})

test('the GraphQL console opens offline, though it was never opened before', async ({ page, context }) => {
  await cutOff(page)
  await context.setOffline(true)
  await page.reload()
  await page.getByText('GraphQL console').click()
  const editor = page.getByRole('textbox', { name: 'GraphQL query' })
  await expect(editor).toBeVisible()

  // Its schema comes from a sample of the data, which must have been read once.
  proxy.choose = () => undefined
  await context.setOffline(false)
  await page.reload()
  await page.getByText('GraphQL console').click()
  await expect(editor).toHaveValue(/8:100-112/)
  await cutOff(page)
  await context.setOffline(true)
  await page.reload()
  await page.getByText('GraphQL console').click()
  await expect(editor).toHaveValue(/8:100-112/)
  await editor.press('Control+Enter')
  await expect(page.locator('.graphql').getByRole('status')).toHaveText('12 records')
})

test('a dead host is not asked for each read', async ({ page }) => {
  await cutOff(page)
  proxy.requests.length = 0
  await page.reload()
  await expect(resultsLine(page, 12)).toBeVisible()
  expect(proxy.requests.filter(request => request.headers.range)).toEqual([])
})

test('a host that swallows requests counts as offline', async ({ page }) => {
  await storedBytes(page)
  proxy.choose = () => FAULTS.stall
  await page.reload()
  await expect(resultsLine(page, 12)).toBeVisible({ timeout: 60_000 })
  await expect(notice(page)).toBeVisible()
})

test('data of one build is never given under another', async ({ page }) => {
  await goToQuery(page, 't', FAR)
  await expect(resultsLine(page, 7)).toBeVisible()
  writeFile(root, 'd/a.json', associationLines(6000, 'later'))
  await buildAssociations(root)
  await page.reload()
  await expect(page.getByText('later', { exact: true }).first()).toBeVisible()
  await cutOff(page)
  await page.reload()
  await expect(page.getByText('later', { exact: true }).first()).toBeVisible()
  await goToQuery(page, 't', NEAR)
  await expectNoCopy(page)
})

test('a rebuild behind an open page does not join old data to a new head', async ({ page }) => {
  await buildAssociations(root, 'u')
  await page.reload()
  await expect(resultsLine(page, 12)).toBeVisible()
  writeFile(root, 'd/a.json', associationLines(6000, 'later'))
  await buildAssociations(root, 'u')
  await goToQuery(page, 'u', FAR)
  await expect(resultsLine(page, 7)).toBeVisible()
  await cutOff(page)
  await goToQuery(page, 'u', NEAR)
  await expectNoCopy(page)
})

test('back online, a head from the store yields to a newer build', async ({ page }) => {
  await cutOff(page)
  await page.reload()
  await expect(resultsLine(page, 12)).toBeVisible()
  // Only the new index knows that this record has moved.
  writeFile(root, 'd/a.json', associationLines(6000).replace('"position":2000,', '"position":5001,'))
  await buildAssociations(root)
  proxy.choose = () => undefined
  await goToQuery(page, 't', FAR)
  await expect(resultsLine(page, 8)).toBeVisible()
})

test('online, neither changed data nor lost connections bring out the store', async ({ page }) => {
  await storedBytes(page)
  writeFile(root, 'd/a.json', associationLines(6000).replaceAll('T2D', 'BMI'))
  proxy.choose = request => (request.url.endsWith('a.json') ? FAULTS.reset : undefined)
  await page.reload()
  await expect(page.getByRole('alert').first()).toContainText('no reply')
  proxy.choose = () => undefined
  await page.reload()
  await expect(page.getByRole('alert').first()).toContainText('has changed since it was indexed')
  await expect(notice(page)).toBeHidden()
})

for (const status of [401, 403, 404]) {
  test(`a ${status} is an error, and withdraws the copy`, async ({ page }) => {
    await storedBytes(page)
    proxy.choose = request => (request.url.endsWith('a.json') ? withStatus(status) : undefined)
    await page.reload()
    await expect(page.getByRole('alert').first()).toContainText(status === 404 ? 'it is gone' : 'denied')
    await cutOff(page)
    await page.reload()
    await expectNoCopy(page)
  })
}

test('clearing empties the store, and it stays empty', async ({ page }) => {
  await page.getByRole('button', { name: 'Clear stored data' }).click()
  await expect(page.getByText('Cleared.')).toBeVisible()
  await goToQuery(page, 't', FAR)
  await expect(resultsLine(page, 7)).toBeVisible()
  expect(await storedBytes(page)).toBe(0)
  await cutOff(page)
  await page.reload()
  await expectNoCopy(page)
})

test('a full or forbidden store does no harm', async ({ page }) => {
  const failures = []
  page.on('pageerror', error => failures.push(error))
  for (const [owner, method, error] of [
    ['IDBObjectStore', 'put', 'QuotaExceededError'],
    ['IDBFactory', 'open', 'SecurityError'],
  ]) {
    await page.addInitScript(
      `${owner}.prototype.${method} = () => { throw new DOMException('', '${error}') }`,
    )
    await page.reload()
    await expect(resultsLine(page, 12)).toBeVisible()
  }
  expect(failures).toEqual([])
})

test('the store keeps to its bound, and pieces ranges together', async ({ page }) => {
  const [{ code }] = await bundleForBrowser({ store: 'web/offline/block-store.ts' })
  writeFile(root, 'store.js', code)
  writeFile(root, 'empty.html', '<!doctype html>')
  await page.getByRole('button', { name: 'Clear stored data' }).click()
  await expect(page.getByText('Cleared.')).toBeVisible()
  await page.goto(`${proxy.url}empty.html`)
  const found = await page.evaluate(async () => {
    const store = new (await import('/store.js')).BlockStore('root', 35)
    const bytes = Uint8Array.from({ length: 100 }, (_, i) => i)
    const file = ['edition', 'a']
    await store.put(['edition', 'head'], undefined, { bytes: bytes.subarray(0, 2), fileBytes: 2 })
    for (const offset of [0, 10, 20, 25, 50])
      await store.put(
        file,
        { offset, length: 10 },
        { bytes: bytes.subarray(offset, offset + 10), fileBytes: 100 },
      )
    const get = async (name, range) => (await store.get(name, range))?.bytes.join() ?? null
    return {
      head: await get(['edition', 'head']),
      evicted: await get(file, { offset: 10, length: 2 }),
      joined: await get(file, { offset: 24, length: 8 }),
      gap: await get(file, { offset: 30, length: 25 }),
    }
  })
  expect(found).toEqual({ head: '0,1', evicted: null, joined: '24,25,26,27,28,29,30,31', gap: null })
  expect(await storedBytes(page)).toBe(32)
})
