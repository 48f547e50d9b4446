import { readFileSync } from 'node:fs'
import { expect, test } from '@playwright/test'
import { bundleForBrowser } from '../../fixtures/hosts/client-page.ts'
import { listen } from '../../fixtures/hosts/test-host.ts'
import { toLines } from '../../fixtures/testing/files.ts'
import { serveBuilt } from '../../fixtures/testing/page-root.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'

const rows = (trait, count) =>
  Array.from({ length: count }, (_, i) => ({ trait, chr: 1, pos: 100 + i, p: 0.5 }))
let data

test.beforeAll(async () => {
  const files = {
    'd/a.json': [...rows('A', 3), ...rows('B', 5)],
    'd/b.json.gz': toBgzf(toLines(rows('C', 7))),
  }
  data = await serveBuilt(files, [['--name', 't', '--prefix', 'd', '--schema', 'trait,chr:pos']])
})
test.afterAll(() => data.close())

async function hostPage(page, body, scripts) {
  const policy = `default-src 'none'; script-src 'self'; connect-src ${data.url}; require-trusted-types-for 'script'`
  const host = await listen((request, response) => {
    const script = scripts[request.url]
    response.writeHead(200, {
      'Content-Type': script ? 'text/javascript' : 'text/html',
      'Content-Security-Policy': policy,
    })
    response.end(script ?? `<!doctype html><title>Host</title>${body}`)
  })
  const complaints = []
  page.on('console', message => message.type() === 'error' && complaints.push(message.text()))
  page.on('pageerror', error => complaints.push(error.message))
  page.on('close', () => void host.close())
  await page.goto(host.url)
  return complaints
}

test('by script tag, two elements work apart under the least policy', async ({ page }) => {
  const tag = q => `<static-bioindex root="${data.url}" index="t" q="${q}"></static-bioindex>`
  const scripts = { '/e.js': readFileSync('dist/element/static-bioindex.js', 'utf8') }
  const complaints = await hostPage(
    page,
    `${tag('A,1')}${tag('B,1')}<script src="/e.js"></script><script src="/e.js"></script>`,
    scripts,
  )
  const [first, second] = await page.locator('static-bioindex').all()
  await expect(first.getByRole('status')).toHaveText('3 records')
  await expect(second.getByRole('status')).toHaveText('5 records')
  await expect(first.locator('.card').first()).toHaveCSS('border-radius', '8px')

  await second.getByRole('combobox', { name: 'region or gene' }).fill('1:100-102')
  await page.keyboard.press('Enter')
  await expect(second.getByRole('status')).toHaveText('2 records')
  await expect(first.getByRole('status')).toHaveText('3 records')
  expect(await second.evaluate(element => element.state)).toBe('#index=t&q=B,1:100-102')
  await first.evaluate(element => element.setAttribute('q', 'B,1:100'))
  await expect(first.getByRole('status')).toHaveText('1 record')
  expect([new URL(page.url()).hash, complaints]).toEqual(['', []])
})

test('by import, inside a shadow root, it reads BGZF through the page’s own fetch', async ({ page }) => {
  const chunks = await bundleForBrowser({ element: 'dist/browser/element.js' })
  const scripts = Object.fromEntries(chunks.map(({ fileName, code }) => [`/${fileName}`, code]))
  scripts['/app.js'] = `
    import '/element.js'
    const element = document.createElement('static-bioindex')
    element.fetch = (url, init) => ((document.title = 'fetched'), fetch(url, init))
    element.addEventListener('statechange', () => (document.title = element.state))
    element.setAttribute('root', '${data.url}')
    element.state = '#index=t&q=C,1'
    document.querySelector('div').attachShadow({ mode: 'open' }).append(element)`
  const complaints = await hostPage(page, '<div></div><script type="module" src="/app.js"></script>', scripts)
  await expect(page.getByRole('status')).toHaveText('7 records')
  await expect(page).toHaveTitle('fetched')
  await page.getByRole('button', { name: 'pos', exact: true }).click()
  await expect(page).toHaveTitle('#index=t&q=C,1&sort=pos')
  expect(complaints.filter(text => !text.includes('data:application/wasm'))).toEqual([])
})

test('classic scripts are ASCII, so a page with no charset reads them rightly', async ({ page }) => {
  const script = readFileSync('dist/element/static-bioindex.js', 'utf8')
  const others = ['rest/bioindex-worker.js', 'page/graphql.js', 'page/service-worker.js']
  for (const text of [script, ...others.map(path => readFileSync(`dist/${path}`, 'utf8'))])
    expect(text.match(/\P{ASCII}/gu)).toBeNull()
  const tag = `<static-bioindex root="${data.url}" index="t" q="B,1" where="pos&le;101"></static-bioindex>`
  await hostPage(page, `${tag}<script src="/e.js"></script>`, { '/e.js': script })
  expect(await page.evaluate(() => document.characterSet)).not.toBe('UTF-8')
  await expect(page.getByRole('status')).toHaveText('2 records')
})
