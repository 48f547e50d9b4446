import { expect } from '@playwright/test'
import { MARKUP, test } from '../../fixtures/hosts/examples-site.ts'

const searchBox = page => page.getByPlaceholder('Search for location')
const goTo = (page, place) => page.evaluate(text => viewState.session.view.navToLocString(text), place)

/** What JBrowse's own machinery gets from an adapter. */
const features = (page, adapter, start, end) =>
  page.evaluate(
    async ([adapterConfig, region]) => {
      const found = await viewState.rpcManager.call('test', 'CoreGetFeatures', {
        sessionId: 'test',
        adapterConfig,
        regions: [region],
      })
      return found.map(feature => feature.toJSON())
    },
    [
      { type: 'StaticBioIndexAdapter', root: site.root, ...adapter },
      { assemblyName: 'demo', refName: 'chr1', start, end },
    ],
  )

let site
test.beforeEach(async ({ page, openExample }) => {
  site = await openExample('jbrowse')
  await expect(searchBox(page)).toHaveValue(/chr10/)
})

test('JBrowse draws features and scores', async ({ page }) => {
  await expect(page.getByText(/^10:1148\d+:[ACGT]:[ACGT]$/).first()).toBeVisible()
  const hasInk = canvas =>
    canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)
  for (const track of ['scores', 'variants']) {
    const canvas = page
      .locator(`[data-testid^="trackRenderingContainer"][data-testid$="${track}"] canvas`)
      .first()
    await expect.poll(() => canvas.evaluate(hasInk)).toBe(true)
  }
})

test('an interval has its first and last base, and the same IDs in every block', async ({ page }) => {
  const at = start => features(page, { index: 'intervals' }, start, start + 1)
  const first = await at(2000)
  const box = { name: 'box', refName: 'chr1', start: 2000, end: 2010, strand: -1 }
  expect(first).toMatchObject([box, box])
  expect(first[0].uniqueId).not.toBe(first[1].uniqueId)
  expect([await at(1999), await at(2009), await at(2010)]).toEqual([[], first, []])
})

test('p-values and -log10 columns give the same scores', async ({ page }) => {
  for (const field of [{}, { negLog10PField: 'mlog' }]) {
    const found = await features(page, { index: 'associations', keys: ['T2D'], ...field }, 1000, 1005)
    const scores = found.map(({ score }) => score && Math.round(score))
    expect(scores).toEqual([10, 'negLog10PField' in field ? undefined : 323, 400, 20, undefined])
    expect(found[2].pValue).toBe('1e-400')
  }
})

test('a contig is found with or without its chr', async ({ page }) => {
  const names = await page.evaluate(root => {
    const adapterConfig = { type: 'StaticBioIndexAdapter', root, index: 'intervals' }
    return viewState.rpcManager.call('test', 'CoreGetRefNames', { sessionId: 'test', adapterConfig })
  }, site.root)
  expect(names).toEqual(['chr1', '1'])
})

test("a feature's details give its base, and show text as text", async ({ page }) => {
  await goTo(page, 'chr1:995..1014')
  await page.getByText('bold').first().click()
  await expect(page.getByText(/chr1:1,004/).first()).toBeVisible()
  const shown = await page.getByText('bold').allTextContents()
  expect(shown.length).toBeGreaterThan(1)
  expect(shown.map(text => text.replaceAll('\u2060', ''))).toContain(MARKUP)
})

test('the search box completes a gene and finds an ID', async ({ page }) => {
  await searchBox(page).fill('slc30')
  await page.getByRole('option', { name: 'SLC30A8' }).click()
  await expect(searchBox(page)).toHaveValue(/^chr8:117/)
  await searchBox(page).fill('edge2')
  await page.keyboard.press('Enter')
  await expect(page.getByText('tiny').first()).toBeVisible()
  const locations = await page.evaluate(async () => {
    const { textSearchManager, view } = viewState.session
    const found = await textSearchManager.search(
      { queryString: 'edge' },
      view.searchScope('demo'),
      results => results,
    )
    return Object.fromEntries(found.map(result => [result.getLabel(), result.getLocation()]))
  })
  expect(locations).toMatchObject({ 'EDGE.1': 'chr1:2001..2010', edge2: 'chr1:1003..1003' })
})

test('genes are drawn, and have their exons', async ({ page }) => {
  await expect(page.getByText('TCF7L2').first()).toBeVisible()
  expect(await features(page, { type: 'StaticBioIndexGeneAdapter' }, 2000, 2001)).toMatchObject([
    { name: 'EDGE.1', start: 2000, end: 2010, subfeatures: [{ type: 'exon', start: 2002, end: 2005 }] },
  ])
})
