import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { gzipSync } from 'node:zlib'
import { expect, test } from '@playwright/test'
import { QUERY_BIN, run } from '../../fixtures/testing/commands.ts'
import { toLines } from '../../fixtures/testing/files.ts'
import { serveBuilt } from '../../fixtures/testing/page-root.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'

const MARKUP = '<img src=x onerror=alert(1)>'
const point = (chr, pos, p) => ({ trait: 'T2D', chr, pos, p, id: `rs${chr}x${pos}`, note: 'plain' })
const POINTS = ['1', '2'].flatMap(chr =>
  Array.from({ length: 200 }, (_, i) => point(chr, 1 + i * 50_000, 0.01 + (i % 9) / 10)),
)
Object.assign(POINTS[300], { p: 1e-30, note: MARKUP })
Object.assign(POINTS[301], { p: 1e-9, note: '=1+1' })
const BIG_COUNT = 500_000
const FILES = {
  'points/a.json': [...POINTS, { ...point('1', 5, 0.5), trait: 'Type 2, adult' }],
  'tiny/a.json': ['0', '1e-400', '1e-200', '0.5']
    .map((p, i) => `{"chr":1,"pos":${100 * i + 200},"p":${p},"mlogp":${[450, 400, 200, 0.3][i]}}\n`)
    .join(''),
  'spans/a.json.gz': toBgzf(
    toLines([
      { chr: 1, from: 100, to: 600 },
      { chr: 1, from: 500, to: 900 },
    ]),
  ),
  'big/a.json': toLines(
    Array.from({ length: BIG_COUNT }, (_, i) => ({
      chr: 1,
      pos: 1 + i * 100,
      p: i === 250_000 ? 1e-20 : 0.5,
      pad: 'padding',
    })),
  ),
  'genes.gff3':
    '2\t.\tgene\t4900000\t5100000\t.\t+\t.\tName=PEAK1\n2\t.\tgene\t1\t100\t.\t-\t.\tName=PEAK2\n',
}
const define = (name, prefix, schema, ...more) => [
  '--name',
  name,
  '--prefix',
  prefix,
  '--schema',
  schema,
  ...more,
]
let host

test.beforeAll(async () => {
  host = await serveBuilt(FILES, [
    define('points', 'points', 'trait,chr:pos', '--summary', 'p', '--genes', 'genes.gff3'),
    define('ids', 'points', 'id'),
    define('tiny', 'tiny', 'chr:pos', '--summary', 'p'),
    define('spans', 'spans', 'chr:from-to'),
    define('big', 'big', 'chr:pos', '--summary', 'p'),
  ])
})
test.afterAll(() => host.close())

let complaints
test.beforeEach(({ page }) => {
  complaints = []
  page.on('pageerror', error => complaints.push(error.message))
  page.on('dialog', dialog => complaints.push(dialog.message()))
  page.on(
    'request',
    request =>
      /^(blob|data):/.test(request.url()) ||
      request.url().startsWith(host.url) ||
      complaints.push(request.url()),
  )
})
test.afterEach(() => expect(complaints).toEqual([]))

const visit = (page, hash) => page.goto(`${host.url}_index/index.html#${hash}`)
const status = page => page.getByRole('region', { name: 'Records' }).getByRole('status')
const column = (page, number) => page.locator(`tbody td:nth-child(${number})`)
const heading = page => page.getByRole('region', { name: 'Plot' }).getByRole('heading')
const button = (page, name) => page.getByRole('button', { name, exact: true })

/** Where the plot draws a row, found by selecting it in the table. */
async function placeOfRow(page, text) {
  await page.getByRole('row').filter({ hasText: text }).first().click()
  const { x, y, width, height } = await page.locator('.ring').boundingBox()
  await button(page, 'Close').click()
  return { x: x + width / 2, y: y + height / 2, width }
}

async function drag(page, fromShare, toShare) {
  const { x, y, width } = await page.locator('canvas').boundingBox()
  await page.mouse.move(x + 52 + (width - 62) * fromShare, y + 60)
  await page.mouse.down()
  await page.mouse.move(x + 52 + (width - 62) * toShare, y + 60, { steps: 4 })
  await page.mouse.up()
}

test.use({ viewport: { width: 1280, height: 1400 } })

test('the page is at most 150 kB gzipped', () => {
  expect(gzipSync(readFileSync('dist/page/index.html')).length).toBeLessThan(150_000)
})

test('every index is listed with an example that works', async ({ page }) => {
  await visit(page, '')
  await expect(page.getByRole('listitem').filter({ hasText: 'trait,chr:pos' })).toContainText(
    /401.*of data.*Built/,
  )
  for (let i = 0; i < 5; i++) {
    await page.getByRole('listitem').nth(i).locator('dd a').first().click()
    await expect(status(page)).toHaveText(/^[1-9][\d,]* records?$/)
    await page.goBack()
  }
})

test('the keyboard alone completes a key and a gene, and opens a record', async ({ page }) => {
  await visit(page, 'index=points')
  await page.getByRole('combobox', { name: 'trait' }).focus()
  await page.keyboard.type('t')
  await expect(page.getByRole('listbox').getByRole('option')).toHaveText(['T2D', 'Type 2, adult'])
  for (const key of ['ArrowDown', 'Tab', 'p', 'e']) await page.keyboard.press(key)
  await expect(page.getByRole('listbox').getByRole('option')).toHaveText(['PEAK1', 'PEAK2'])
  for (const key of ['ArrowDown', 'Enter', 'Enter']) await page.keyboard.press(key)
  await expect(heading(page)).toHaveText('T2D · PEAK1 · 2:4,900,000–5,100,000')
  await expect(status(page)).toHaveText('4 records')
  await page.getByRole('grid').focus()
  for (const key of ['End', 'ArrowUp']) await page.keyboard.press(key)
  await expect(page.getByRole('region', { name: 'Selected record' })).toContainText(MARKUP)
  await expect(page.locator('img')).toHaveCount(0)
})

test('a pasted list of IDs gives each record once, and a key with a comma stays whole', async ({
  page,
  context,
}) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write'])
  await visit(page, 'index=ids')
  await page.evaluate(() => navigator.clipboard.writeText('rs2x1\r\nrs1x1\r\nRS1X1\r\nnone\r\n'))
  await page.getByRole('combobox', { name: 'id', exact: true }).press('Control+v')
  await page.keyboard.press('Enter')
  await expect(column(page, 5)).toHaveText(['rs1x1', 'rs2x1'])
  await visit(page, 'index=ids&q=rs1x1 rs2x1,rs1x5')
  await expect(status(page)).toHaveText('3 records · for 3 values')
  await visit(page, 'index=points&q=Type 2%2C adult,1:1-1,000')
  await expect(status(page)).toHaveText('1 record')
  await visit(page, 'index=points&q=T2D,PEAK1 PEAK2 2:1')
  await expect(status(page)).toHaveText('5 records · for 3 values')
})

test('sorting, filters and columns live in the address, and exports follow them', async ({ page }) => {
  await visit(page, 'index=points&q=T2D,2')
  await page.getByLabel('filter').fill('p<0.005')
  await page.keyboard.press('Enter')
  await expect(status(page)).toHaveText('2 records')
  for (let i = 0; i < 2; i++) await button(page, 'p').click()
  await button(page, 'Columns').click()
  await page.getByRole('checkbox', { name: 'trait' }).uncheck()
  await page.reload()
  await expect(column(page, 3)).toHaveText(['1e-9', '1e-30'])

  const exported = async format => {
    await button(page, 'Export').click()
    const [download] = await Promise.all([page.waitForEvent('download'), button(page, format).click()])
    await page.keyboard.press('Escape')
    return readFileSync(await download.path(), 'utf8')
  }
  const csv = `chr,pos,p,id,note\n2,5050001,1e-9,rs2x5050001,'=1+1\n2,5000001,1e-30,rs2x5000001,${MARKUP}\n`
  expect(await exported('CSV')).toBe(csv)
  expect(await exported('TSV')).toBe(csv.replaceAll(',', '\t'))
  await page.getByRole('searchbox').fill('IMG')
  await expect(status(page)).toHaveText('2 records · 1 shown')
  expect(await exported('JSON lines')).toBe(toLines([POINTS[300]]))
})

test('the copied command and code give the same records', async ({ page, context }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write'])
  await visit(page, 'index=points&q=T2D,PEAK1;1:1&where=p<0.005')
  const copied = async name => {
    await button(page, name).click()
    await expect(page.locator('pre')).toContainText(name.endsWith('code') ? 'import' : '--where')
    return page.evaluate(() => navigator.clipboard.readText())
  }
  const command = (await copied('Copy as command')).replace('static-bioindex', `node ${QUERY_BIN}`)
  expect((await run(['sh', '-c', command])).stdout).toBe(toLines(POINTS.slice(300, 302)))
  const { stdout } = await run(['node', '--input-type=module', '-e', await copied('Copy as code')])
  expect(stdout.match(/rs\w+/g)).toEqual(['rs2x5000001', 'rs2x5050001'])
})

test('the genome zooms to a region, which moves and zooms, and back and forward retrace it', async ({
  page,
}) => {
  const view = () => /q=T2D,(\w+):(\d+)-(\d+)/.exec(page.url()).slice(1).map(Number)
  await visit(page, 'index=points&q=T2D,*')
  await expect(status(page)).toHaveText('400 records')
  await drag(page, 0.7, 0.8)
  await expect(heading(page)).toContainText('T2D · 2:')
  const [, start, end] = view()
  expect([start < 5e6, end > 5e6, end - start < 2.2e6]).toEqual([true, true, true])
  await drag(page, 0.5, 0.25)
  await expect.poll(() => (view()[1] - start) / (end - start)).toBeCloseTo(0.25, 2)
  await button(page, 'Zoom in').press('Enter')
  await expect.poll(() => view()[2] - view()[1]).toBe(Math.round((end - start) / 2))
  await expect(button(page, 'Zoom in')).toBeFocused()
  await page.keyboard.down('Control')
  await page.mouse.wheel(0, 100)
  await expect.poll(() => view()[2] - view()[1]).toBeGreaterThan((end - start) * 0.7)
  for (let i = 0; i < 4; i++) await page.goBack()
  await expect(heading(page)).toHaveText('T2D · Whole genome')
  await page.goForward()
  expect(view()).toEqual([2, start, end])
})

test('a point has a tooltip and selects its row, and genes lie beneath', async ({ page }) => {
  await visit(page, 'index=points&q=T2D,2:4000000-6000000&sort=p')
  const { x, y } = await placeOfRow(page, '1e-30')
  await visit(page, 'index=points&q=T2D,2:4000000-6000000')
  await page.mouse.click(x, y)
  await expect(page.locator('tr[aria-selected=true]')).toContainText('rs2x5000001')
  await page.mouse.move(x + 1, y)
  await expect(page.getByRole('tooltip')).toContainText('2:5,000,001')
  const canvas = await page.locator('canvas').boundingBox()
  await page.mouse.move(x, canvas.y + canvas.height - 12)
  await expect(page.getByRole('tooltip')).toContainText('PEAK1')
})

test('p-values of 0 and 1e-400, and a logarithm, have their own heights', async ({ page }) => {
  const heights = async hash => {
    await visit(page, `index=tiny&q=1:100-600${hash}`)
    const ys = []
    for (const cell of ['450', '1e-400', '1e-200', '0.3']) ys.push((await placeOfRow(page, cell)).y)
    return ys
  }
  for (const ys of [await heights(''), await heights('&y=mlogp')])
    expect(ys).toEqual([...new Set(ys)].sort((a, b) => a - b))
})

test('intervals, read from BGZF, are bars in lanes', async ({ page }) => {
  await visit(page, 'index=spans&q=1:1-1001')
  const [first, second] = [await placeOfRow(page, '100'), await placeOfRow(page, '900')]
  expect((first.width - 14) / (second.width - 14)).toBeCloseTo(5 / 4, 1)
  expect(second.y).toBeGreaterThan(first.y)
})

test('a large genome is plotted without its data, and offers its best records', async ({ page }) => {
  const dataReads = []
  page.on('request', request => request.url().includes('/big/') && dataReads.push(request))
  await visit(page, 'index=big&q=*')
  await expect(status(page)).toHaveText('500,000 records')
  await expect(page.getByText(/\d requests · [\d.]+ kB read/)).toBeVisible()
  expect(dataReads).toEqual([])
  const canvas = await page.locator('canvas').boundingBox()
  await page.mouse.move(canvas.x + 52 + (canvas.width - 62) / 2, canvas.y + 20)
  await expect(page.getByRole('tooltip')).toContainText(/best p ≈ 1\.0e-20/)
  await button(page, 'Only p<5e-8').click()
  await expect(column(page, 2)).toHaveText(['25000001'])
  expect(dataReads).toHaveLength(1)
})

test('half a million rows stream into a table that holds only those in view', async ({ page }) => {
  await visit(page, 'index=big&q=1')
  await expect(status(page)).toHaveText('500,000 records', { timeout: 90_000 })
  await page.locator('.scroller').evaluate(scroller => scroller.scrollTo(0, scroller.scrollHeight))
  await expect(column(page, 2).last()).toHaveText('49999901')
  await button(page, 'p').click()
  await expect(column(page, 2).first()).toHaveText('25000001')
  expect(await page.getByRole('row').count()).toBeLessThan(40)
})

test.describe('with a host that holds back or refuses', () => {
  test.use({ serviceWorkers: 'block' })

  test('the count is exact while rows load, and loading can be cancelled', async ({ page }) => {
    await page.route(
      '**/big/*',
      route => route.request().headers().range.startsWith('bytes=0-') && route.continue(),
    )
    await visit(page, 'index=big&q=1')
    await expect(status(page)).toHaveText(/^500,000 records · [1-9][\d,]+ loaded/)
    await expect(page.getByRole('progressbar')).toBeVisible()
    await button(page, 'Cancel').click()
    await expect(status(page)).toContainText('cancelled')
  })

  test('empty results and errors say what to do', async ({ page }) => {
    await visit(page, 'index=points&q=nope,1')
    await expect(page.getByText('Nothing matches. Try to choose keys')).toBeVisible()
    await visit(page, `index=points&q=T2D,${encodeURIComponent(MARKUP.replaceAll(' ', '/'))}`)
    await expect(page.getByRole('alert')).toContainText('is neither a region')
    await visit(page, 'index=nope&q=1')
    await expect(page.getByRole('alert')).toContainText('Choose one of those below')
    await page.route('**/points/*', route => route.fulfill({ status: 403 }))
    await visit(page, 'index=points&q=T2D,1')
    await expect(page.getByRole('alert')).toContainText('access is denied')
    await page.unrouteAll()
    await button(page, 'Try again').click()
    await expect(status(page)).toHaveText('200 records')
  })
})

for (const colorScheme of ['light', 'dark']) {
  for (const width of [1280, 360]) {
    test(`${colorScheme} at ${width} px has no serious axe finding and no sideways scroll`, async ({
      page,
    }) => {
      const check = async () => {
        await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core'), 'utf8'))
        const { violations } = await page.evaluate(() => globalThis.axe.run())
        const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')
        expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([])
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width)
      }
      await page.emulateMedia({ colorScheme })
      await page.setViewportSize({ width, height: 800 })
      await visit(page, '')
      await page.getByText('Open local files').click()
      await expect(page.getByRole('list', { name: 'Indexes' })).toBeVisible()
      await check()
      await visit(page, 'index=points&q=T2D,2')
      await page.getByRole('row').nth(2).click()
      await button(page, 'Columns').click()
      await check()
      await page.getByRole('combobox', { name: 'trait' }).click()
      await expect(page.getByRole('listbox')).toBeVisible()
      await check()
      await visit(page, 'index=points&q=T2D,nope')
      await expect(page.getByRole('alert')).toBeVisible()
      await check()
    })
  }
}
