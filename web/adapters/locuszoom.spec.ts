import { expect } from '@playwright/test'
import { MARKUP, test } from '../../fixtures/hosts/examples-site.ts'

const points = page => page.locator('path.lz-data_layer-scatter')
const genes = page => page.locator('g.lz-data_layer-genes')
const drawn = locator =>
  locator.evaluateAll(
    (all, names) => all.map(({ __data__: row }) => names.flatMap(name => row[name] ?? [])),
    ['assoc:position', 'start', 'end'],
  )
const show = (page, start, end) =>
  page.evaluate(state => plot.applyState(state).then(() => {}), { chr: 'chr1', start, end })

test.beforeEach(async ({ page, openExample }) => {
  await openExample('locuszoom')
  await expect(genes(page).getByText('TCF7L2')).toBeVisible()
})

test('LocusZoom draws associations above their genes', async ({ page }) => {
  await expect.poll(() => points(page).count()).toBeGreaterThan(200)
})

test('a view includes the points at both of its ends', async ({ page }) => {
  await show(page, 1002, 1003)
  expect(await drawn(points(page))).toEqual([[1002], [1003]])
})

test('a gene reaches from its first base to its last', async ({ page }) => {
  for (const [start, end, expected] of [
    [1900, 2000, []],
    [1900, 2001, [[2001, 2010]]],
    [2011, 2100, []],
    [2010, 2100, [[2001, 2010]]],
  ]) {
    await show(page, start, end)
    expect(await drawn(genes(page))).toEqual(expected)
  }
})

test('extreme p-values are drawn, and no tooltip takes text for markup', async ({ page }) => {
  await show(page, 990, 1020)
  const heights = await points(page).evaluateAll(all =>
    all.map(point => Math.round(point.__data__['assoc:log_pvalue'])),
  )
  expect(heights).toEqual([10, 323, 400, 20])
  for (const point of await points(page).all()) await expect(point).toBeInViewport()
  await page.evaluate(() => {
    plot.panels.association.data_layers.associationpvalues.layout.tooltip.html += '<p>{{assoc:varId}}</p>'
  })
  await points(page).last().hover()
  const texts = await page.locator('.lz-data_layer-tooltip').locator('b, p').allTextContents()
  expect(texts.map(text => text.replaceAll('\u2060', ''))).toEqual([MARKUP, MARKUP])
})

test('a gene has its exons', async ({ page }) => {
  await show(page, 1990, 2020)
  expect(await drawn(genes(page).locator('rect.lz-exon'))).toEqual([[2003, 2005]])
})
