import { appendFileSync, truncateSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'
import { expect, test } from '@playwright/test'
import { folderHandler, listen } from '../../fixtures/hosts/test-host.ts'
import {
  associationLines,
  buildAssociations,
  drop,
  goToQuery,
  resultsLine,
  writeFile,
} from '../../fixtures/testing/offline-root.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'

const PAGE_URL = pathToFileURL(resolve('dist/page/index.html')).href
let root, complaints

test.beforeEach(async ({ page }, info) => {
  root = info.outputPath('root')
  complaints = []
  page.on('pageerror', error => complaints.push(error.message))
  page.on('console', message => /Content Security/.test(message.text()) && complaints.push(message.text()))
  page.on(
    'request',
    request =>
      /^(file:|blob:|data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || complaints.push(request.url()),
  )
  await page.goto(PAGE_URL)
})
test.afterEach(() => expect(complaints).toEqual([]))

async function pick(page, button, paths) {
  const chooser = page.waitForEvent('filechooser')
  await page.getByRole('button', { name: button }).press('Enter')
  await (await chooser).setFiles(paths)
}

async function buildOffered(page) {
  await page.getByRole('button', { name: 'Build index' }).click()
  await expect(page.getByText('Their index lasts')).toBeVisible()
}

test('a picked root answers on file://, and a file that changes later is an error', async ({ page }) => {
  const file = writeFile(root, 'd/a.json', associationLines(3000))
  await buildAssociations(root)
  await pick(page, 'Choose a folder', root)
  await goToQuery(page, 't', 'T2D,8:100-112')
  await expect(resultsLine(page, 12)).toBeVisible()
  appendFileSync(file, '\n')
  await goToQuery(page, 't', 'T2D,8:2000-2005')
  await expect(page.getByRole('alert').first()).toContainText(/pick the folder again/i)
})

test('a dropped root answers on file://, and is not held to the limit for indexing', async ({ page }) => {
  writeFile(root, 'd/a.json', associationLines(3000))
  await buildAssociations(root)
  const sparse = writeFile(root, 'other/huge.json', '')
  truncateSync(sparse, 5e9)
  await drop(page, [root])
  await goToQuery(page, 't', 'T2D,8:100-112')
  await expect(resultsLine(page, 12)).toBeVisible()
  truncateSync(sparse, 0)
})

test('the hosted page indexes a dropped folder in place of its own root', async ({ page }, info) => {
  const hostedRoot = info.outputPath('hosted')
  writeFile(hostedRoot, 'd/a.json', associationLines(10))
  await buildAssociations(hostedRoot)
  const host = await listen(folderHandler(hostedRoot))
  try {
    await page.goto(`${host.url}_index/index.html#index=t&q=T2D,8:1-4`)
    await expect(resultsLine(page, 3)).toBeVisible()
    for (let part = 0; part < 120; part++) writeFile(root, `d/part-${part}`, associationLines(2))
    await drop(page, [root])
    await buildOffered(page)
    await goToQuery(page, 'local', 'T2D,8:1-4')
    await expect(resultsLine(page, 240)).toBeVisible()
  } finally {
    await host.close()
  }
})

test('plain, gzip and BGZF files are indexed by the rules of the builder', async ({ page }) => {
  const lines = associationLines(3000)
  writeFile(root, 'set=a/a.json', `${lines}{"phenotype":"T2D"}\n`)
  writeFile(root, 'set=a/a.json.gz', gzipSync(lines))
  writeFile(root, 'set=b/b.json.gz', gzipSync(lines))
  writeFile(root, 'set=b/c.json.gz', toBgzf(lines, 5000))
  writeFile(root, '_temporary/x.json', lines)
  await pick(page, 'Choose a folder', root)
  await expect(page.getByLabel('Schema')).toHaveValue('phenotype,chromosome:position')
  await expect(page.getByLabel('Summary fields')).toHaveValue('pValue')
  await expect(page.getByText('Fields: phenotype, chromosome, position, pValue, note, set')).toBeVisible()
  await page.getByLabel('Schema').fill('set,chromosome:position')
  await buildOffered(page)
  await expect(page.getByText('Ignored 1 file with a twin')).toBeVisible()
  await expect(page.getByText(/Not indexed: 1 with .*a\.json, line 3001/)).toBeVisible()
  await goToQuery(page, 'local', 'b,8:2100-2112')
  await expect(resultsLine(page, 24)).toBeVisible()
  await goToQuery(page, 'local', 'a,8:2100-2112')
  await expect(resultsLine(page, 12)).toBeVisible()
})

test('errors name the file and line, or the field', async ({ page }) => {
  await drop(page, [writeFile(root, 'early.json', `${associationLines(1)}{"a":\n`)])
  await expect(page.getByRole('alert')).toContainText('early.json, line 2:')
  await drop(page, [writeFile(root, 'cut.json.gz', gzipSync(associationLines(3000)).subarray(0, 500))])
  await expect(page.getByRole('alert')).toContainText('cut.json.gz: the gzip data is damaged')
  await drop(page, [writeFile(root, 'empty.json', '')])
  await expect(page.getByRole('alert')).toContainText('no records')
  await pick(page, 'Choose data files', writeFile(root, 'late.json', `${associationLines(9000)}oops\n`))
  await page.getByLabel('Schema').press('Enter')
  await expect(page.getByRole('alert')).toContainText('late.json, line 9001:')
  await drop(page, [writeFile(root, 'good.json', associationLines(5))])
  await expect(page.getByText('good.json has no index')).toBeVisible()
  await page.getByLabel('Schema').fill('phenotyp')
  await page.getByLabel('Schema').press('Enter')
  await expect(page.getByRole('alert')).toContainText('"phenotyp"')
})

test('data past the limit is refused unread', async ({ page }) => {
  const sparse = writeFile(root, 'huge.json', '')
  truncateSync(sparse, 1.2e9)
  await drop(page, [sparse])
  await expect(page.getByRole('alert')).toContainText('1.2 GB, and the page indexes up to 1.0 GB')
  truncateSync(sparse, 0)
})

test('indexing shows progress, and can be cancelled and begun again', async ({ page }) => {
  await drop(page, [writeFile(root, 'a.json', associationLines(400_000))])
  await expect(page.getByLabel('Schema')).toBeFocused()
  // Both clicks come before the worker can answer, however fast the machine.
  const hadProgress = await page.getByRole('button', { name: 'Build index' }).evaluate(async button => {
    button.click()
    await new Promise(done =>
      new MutationObserver(done).observe(button.form, { childList: true, subtree: true }),
    )
    const bar = button.form.querySelector('progress')
    button.click()
    return bar !== null
  })
  expect(hadProgress).toBe(true)
  await expect.poll(() => page.workers().length).toBe(0)
  await expect(page.getByRole('alert')).toHaveCount(0)
  await buildOffered(page)
  await goToQuery(page, 'local', 'T2D,8:399990-500000')
  await expect(resultsLine(page, 11)).toBeVisible()
})
