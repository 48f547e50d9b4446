import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from '@playwright/test'
import { folderHandler, listen } from '../../fixtures/hosts/test-host.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'

const PAGE_URL = pathToFileURL(resolve('dist/page/index.html')).href
const FEATURES = Array.from({ length: 5000 }, (_, i) => [
  'chr8',
  i * 900,
  i * 900 + 200 + (i % 9) * 700,
  `<b>f${i}`,
])
const ASSOCIATIONS = Array.from({ length: 5000 }, (_, i) => [
  8,
  1000 + i * 300,
  `rs${i}`,
  (
    10 ** -(((i * 7919) % 100) / 100) /
    10 ** ((12 * ((i * 31) % 10)) / (10 + Math.abs(i - 500)))
  ).toExponential(2),
])
let folder, host, complaints

function indexed(name, rows, flags) {
  const path = join(folder, name)
  writeFileSync(path, toBgzf(rows.map(row => `${row.join('\t')}\n`).join(''), 5000))
  execFileSync('tabix', [...flags, path])
  return path
}

test.beforeEach(async ({ page }, info) => {
  mkdirSync((folder = info.outputPath('files')), { recursive: true })
  const serve = folderHandler(folder)
  host = await listen((request, response) => {
    response.setHeader('Access-Control-Allow-Origin', '*')
    return serve(request, response)
  })
  complaints = []
  page.on('pageerror', error => complaints.push(error.message))
  page.on('console', message => /Content Security/.test(message.text()) && complaints.push(message.text()))
  await page.goto(PAGE_URL)
})
test.afterEach(async () => {
  await host.close()
  expect(complaints).toEqual([])
})

async function pick(page, paths) {
  await page.locator('input[type=file][multiple]').setInputFiles(paths)
}

async function query(page, region) {
  await page.getByRole('combobox', { name: 'region' }).fill(region)
  await page.getByRole('button', { name: 'Query' }).click()
}

async function expectRecords(page, expected) {
  await expect(page.getByRole('status').filter({ hasText: 'record' })).toHaveText(
    `${expected.length} records`,
  )
  await page.getByText('Export').click()
  const download = page.waitForEvent('download')
  await page.getByRole('button', { name: 'JSON lines' }).click()
  const lines = readFileSync(await (await download).path(), 'utf8')
    .trimEnd()
    .split('\n')
  expect(lines.map(line => JSON.parse(line))).toEqual(expected)
}

test('a picked file and its index answer as a plain scan does', async ({ page }, info) => {
  const path = indexed('x.bed.gz', FEATURES, ['-p', 'bed'])
  await page.screenshot({ path: info.outputPath('start.png') })
  await pick(page, [path, `${path}.tbi`])
  await query(page, '8:2,000,000-2,050,000')
  const expected = FEATURES.map(([chrom, start, end, name]) => ({
    chrom,
    start: start + 1,
    end: end + 1,
    name,
  })).filter(({ start, end }) => start < 2_050_000 && end > 2_000_000)
  await expect(page.getByRole('grid')).toContainText(expected[0].name)
  await expect(page.locator('canvas')).toBeVisible()
  await page.screenshot({ path: info.outputPath('bed.png'), fullPage: true })
  await expectRecords(page, expected)

  await page.reload()
  await expect(page.getByRole('alert')).toContainText('Drop it on this page again')
  await pick(page, [path, `${path}.tbi`])
  await expectRecords(page, expected)
  await query(page, 'nowhere')
  await expect(page.getByRole('alert')).toContainText('Its contigs are: chr8')
})

test('a URL on another host is kept in the address', async ({ page }, info) => {
  indexed('a&b.tsv.gz', [['CHR', 'BP', 'SNP', 'P'], ...ASSOCIATIONS], ['-C', '-S1', '-s1', '-b2', '-e2'])
  await page.getByLabel('URL of a bgzipped file').fill(`${host.url}a&b.tsv.gz`)
  await page.getByRole('button', { name: 'Open URL' }).click()
  await query(page, 'chr8:50000+200000')
  const scan = (start, end) =>
    ASSOCIATIONS.map(([CHR, BP, SNP, P]) => ({ CHR, BP, SNP, P: Number(P) })).filter(
      ({ BP }) => BP >= start && BP < end,
    )
  await expectRecords(page, scan(50_000, 250_000))
  await page.reload()
  await expect(page.getByRole('grid')).toBeVisible()
  await page.screenshot({ path: info.outputPath('gwas.png'), fullPage: true })
  await expectRecords(page, scan(50_000, 250_000))
  await page.getByRole('button', { name: 'Zoom in' }).click()
  await expectRecords(page, scan(100_000, 200_000))
})

test('a lone index, a foreign index and a missing one are explained', async ({ page }) => {
  const path = indexed('x.bed.gz', FEATURES, ['-p', 'bed'])
  const other = indexed('y.bed.gz', FEATURES.slice(0, 100), ['-p', 'bed'])
  await pick(page, [`${path}.tbi`])
  await expect(page.getByRole('alert')).toContainText('together with x.bed.gz')
  await pick(page, [path, `${other}.tbi`])
  await expect(page.getByRole('alert')).toContainText('x.bed.gz does not fit its index')
  writeFileSync(join(folder, 'z.bed.gz'), readFileSync(path))
  await page.goto(`${PAGE_URL}#tabix=${host.url}z.bed.gz`)
  await expect(page.getByRole('alert')).toContainText('Found no .tbi or .csi')
})
