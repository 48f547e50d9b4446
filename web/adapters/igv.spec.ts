import { expect } from '@playwright/test'
import { MARKUP, test } from '../../fixtures/hosts/examples-site.ts'

const search = async (page, text) => {
  await page.locator('.igv-search-input').fill(text)
  await page.keyboard.press('Enter')
}
const view = page =>
  page.evaluate(
    () =>
      browser.referenceFrameList.map(({ chr, start, end }) => [chr, Math.round(start), Math.round(end)])[0],
  )

/** The points that igv.js has painted, at their places on the page. */
const points = page =>
  page.evaluate(() => {
    const [viewport] = browser.findTracks('type', 'gwas')[0].trackView.viewports
    const { x, y } = viewport.canvas?.getBoundingClientRect() ?? {}
    return (viewport.cachedFeatures ?? [])
      .filter(({ px }) => px !== undefined)
      .map(({ name, start, end, value, px, py, _f }) => ({
        name,
        start,
        end,
        value,
        x: x + px,
        y: y + py,
        chr: _f?.chr,
      }))
  })

let site
test.beforeEach(async ({ page, openExample }) => {
  site = await openExample('igv')
  await page.waitForFunction(() => window.browser)
  await page.evaluate(async root => {
    window.adapter = await import('/@id/static-bioindex/igv')
    window.db = await (await import('/@id/static-bioindex')).open(root)
  }, site.root)
})

test('igv.js draws a region', async ({ page }) => {
  await expect.poll(async () => (await points(page)).length).toBeGreaterThan(500)
})

test('igv.js draws the whole genome from the summary, and then a region again', async ({ page }) => {
  await search(page, 'all')
  await expect.poll(async () => new Set((await points(page)).map(({ chr }) => chr)).size).toBe(23)
  const peaks = (await points(page)).filter(({ value }) => value < 1e-50)
  expect(peaks.map(({ chr }) => chr)).toContain('10')
  await page.screenshot({ path: test.info().outputPath('genome.png') })
  await search(page, 'chr1:981-1030')
  await expect.poll(async () => (await points(page))[0]?.name).toBe('first')
})

test('extreme p-values are drawn, and a popup shows text as written', async ({ page }) => {
  await search(page, 'chr1:981-1030')
  await expect
    .poll(async () => (await points(page)).map(({ name, start, end }) => [name, start, end]))
    .toEqual([
      ['first', 1000, 1001],
      ['zero', 1001, 1002],
      ['tiny', 1002, 1003],
      [MARKUP, 1003, 1004],
    ])
  const [first, zero, tiny, markup] = await points(page)
  expect(Math.max(zero.y, tiny.y)).toBeLessThan(markup.y)
  expect(markup.y).toBeLessThan(first.y)
  await page.mouse.click(markup.x, markup.y)
  await expect(page.getByText(MARKUP)).toBeVisible()
})

test('an interval is painted from its first base to its last', async ({ page }) => {
  await search(page, 'chr1:1981-2030')
  await expect.poll(() => view(page)).toEqual(['chr1', 1980, 2030])
  const found = await page.evaluate(async () => {
    const config = await adapter.annotationTrack(db, { index: 'intervals' })
    window.track = await browser.loadTrack({ ...config, color: 'rgb(255,0,0)' })
    const spans = [
      ['chr1', 1999, 2000],
      ['chr1', 2000, 2001],
      ['1', 2009, 2010],
      ['chr1', 2010, 2011],
      ['chrUn', 0, 9999],
    ]
    return Promise.all(spans.map(async span => (await track.getFeatures(...span)).map(({ row }) => row)))
  })
  expect(found).toEqual([[], [0, 1], [0, 1], [], []])
  const paintedBases = () => {
    const [{ canvas, viewportElement, referenceFrame }] = track.trackView.viewports
    if (!canvas) return []
    const { data } = canvas.getContext('2d').getImageData(0, 12, canvas.width, 1)
    const red = [...Array(canvas.width).keys()].filter(
      x => data[4 * x] > 200 && data[4 * x + 1] < 50 && data[4 * x + 3] > 0,
    )
    const shift = canvas.getBoundingClientRect().x - viewportElement.getBoundingClientRect().x
    return [red[0], red.at(-1)].map(x =>
      Math.round(referenceFrame.start + (x + shift) * referenceFrame.bpPerPixel),
    )
  }
  await expect.poll(() => page.evaluate(paintedBases)).toEqual([2000, 2010])
})

test('the search box finds a gene and an ID', async ({ page }) => {
  const places = await page.evaluate(() => {
    const [track] = browser.findTracks('name', 'Significant')
    return Promise.all(['EDGE.1', 'EDGE2', 'NOTHING', 'CHR2'].map(name => track.search(name)))
  })
  expect(places).toEqual([
    { chr: '1', start: 2000, end: 2010 },
    { chr: '1', start: 1002, end: 1003 },
    undefined,
    undefined,
  ])
  await search(page, 'fto')
  await expect.poll(async () => (await view(page))[0]).toBe('chr16')
  await search(page, 'edge2')
  await expect.poll(async () => (await points(page)).map(({ name }) => name)).toContain('tiny')
})

test('an index that takes no region is refused, with those there are', async ({ page }) => {
  const message = await page.evaluate(() => adapter.gwasTrack(db, { index: 'variant' }).catch(String))
  expect(message).toMatch(/UsageError.*0 keys and then a region.*intervals/)
})

test('the gene track has exons', async ({ page }) => {
  await search(page, 'chr1:1,990-2,040')
  const drawn = () =>
    browser.findTracks('name', 'Genes')[0].trackView.viewports[0].cachedFeatures?.map(({ exons }) => exons)
  await expect.poll(() => page.evaluate(drawn)).toContainEqual([{ start: 2002, end: 2005 }])
})
