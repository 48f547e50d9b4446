import { copyFileSync, mkdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from '@playwright/test'
import { serveBuilt } from '../../fixtures/testing/page-root.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'

const MARKUP = '<img src=x onerror=alert(1)>'
const LINES =
  `{"trait":"T2D","chr":"8","pos":100,"p":1e-400,"note":"${MARKUP}"}\n` +
  '{"trait":"T2D","chr":"8","pos":200,"p":NaN,"note":"plain"}\n'
let host

test.use({ serviceWorkers: 'block' })
test.beforeAll(async () => {
  host = await serveBuilt({ 'd/a.json': LINES, 'z/a.json.gz': toBgzf(LINES) }, [
    ['--name', 'points', '--prefix', 'd', '--schema', 'trait,chr:pos'],
    ['--name', 'zipped', '--prefix', 'z', '--schema', 'note'],
  ])
})
test.afterAll(() => host.close())

const visit = (page, hash) => page.goto(`${host.url.replace(/\/$/, '')}/_index/index.html#${hash}`)
const editor = page => page.getByRole('textbox', { name: 'GraphQL query' })
const answer = page => page.getByRole('region', { name: 'GraphQL answer' })

test('the console loads when opened, and runs the example from the keyboard', async ({ page }) => {
  const scripts = []
  const complaints = []
  page.on('request', request => request.url().includes('graphql.js') && scripts.push(request.url()))
  page.on('pageerror', error => complaints.push(error.message))
  await visit(page, 'index=points&q=T2D,8:1-1000')
  await page.getByText('GraphQL console').focus()
  expect(scripts).toEqual([])
  await page.keyboard.press('Enter')
  await expect(editor(page)).toHaveValue(/Points\(trait: "T2D", locus: "8:1-1000"\)/)
  await page.keyboard.press('Tab')
  await page.keyboard.press('Control+Enter')
  await expect(answer(page)).toContainText('"p": 1e-400')
  await expect(answer(page)).toContainText(MARKUP)
  await expect(page.locator('.graphql img')).toHaveCount(0)
  await expect(page.getByText('Points.p holds NaN')).toBeVisible()

  await page.evaluate(() => void (location.hash = 'index=zipped&q=plain'))
  await expect(editor(page)).toHaveValue(/Zipped\(note: "plain"\)/)
  await page.getByRole('button', { name: 'Run', exact: true }).click()
  await expect(page.locator('.graphql').getByRole('status')).toHaveText('1 record')
  expect([scripts.length, complaints]).toEqual([1, []])
})

test("an error from the page's own engine is shown at its place in the query", async ({ page }) => {
  await visit(page, '')
  await page.getByText('GraphQL console').click()
  await expect(editor(page)).toHaveValue(/Points/)
  await editor(page).fill('{ Points(trait: "T2D", locus: "NOGENE") { p } }')
  await editor(page).press('Control+Enter')
  await expect(page.getByRole('alert')).toContainText(/neither a region.*GraphQL request:1:3/s)
  await page.getByRole('button', { name: 'Example' }).click()
  await expect(editor(page)).not.toHaveValue(/NOGENE/)
})

test('a lone page says what it lacks, and works once it has it', async ({ page }, testInfo) => {
  const folder = testInfo.outputPath('lone')
  mkdirSync(folder)
  const copy = name => copyFileSync(join(host.root, '_index', name), join(folder, name))
  copy('index.html')
  await page.goto(pathToFileURL(join(folder, 'index.html')).href)
  await page.locator('input[webkitdirectory]').setInputFiles(host.root)
  await page.getByText('GraphQL console').click()
  await expect(page.getByRole('alert')).toContainText('into the folder of this page')
  copy('graphql.js')
  await page.getByRole('button', { name: 'Try again' }).click()
  await expect(editor(page)).toHaveValue(/Points/)
  await editor(page).press('Control+Enter')
  await expect(answer(page)).toContainText('"trait": "T2D"')
})

for (const colorScheme of ['light', 'dark']) {
  for (const width of [1280, 360]) {
    test(`${colorScheme} at ${width} px has no axe finding and no sideways scroll`, async ({
      page,
    }, testInfo) => {
      const check = async () => {
        const { violations } = await page.evaluate(() => globalThis.axe.run('.graphql'))
        expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([])
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width)
      }
      await page.emulateMedia({ colorScheme })
      await page.setViewportSize({ width, height: 800 })
      await visit(page, 'index=points')
      await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core'), 'utf8'))
      await page.getByText('GraphQL console').click()
      await expect(editor(page)).toHaveValue(/Points/)
      await editor(page).press('Control+Enter')
      await expect(answer(page)).toBeVisible()
      await page.locator('.graphql').getByText('Schema', { exact: true }).click()
      await expect(page.getByRole('region', { name: 'GraphQL schema' })).toContainText('type Zipped {')
      await check()
      await page.screenshot({ path: testInfo.outputPath('console.png'), fullPage: true })
      await editor(page).fill('{ nope }')
      await editor(page).press('Control+Enter')
      await expect(page.getByRole('alert')).toContainText('Cannot query field "nope"')
      await check()
    })
  }
}
