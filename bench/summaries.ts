import { deepStrictEqual } from 'node:assert'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { chromium, type Page } from '@playwright/test'
import { build } from '../builder/entries/builder.ts'
import { meteredFetch } from '../fixtures/hosts/metered-fetch.ts'
import { folderHandler, listen } from '../fixtures/hosts/test-host.ts'
import { CHROMIUM_LAUNCH } from '../fixtures/testing/chromium.ts'
import { linesOf } from '../fixtures/testing/lines-of.ts'
import { formatBytes, formatCount } from '../shared/wording.ts'
import { scanFolder } from './plain-scan.ts'
import { coldCost } from './probes.ts'
import { atMost, noted, type Row } from './report.ts'
import { W_SUMMARY } from './workload.ts'

const THRESHOLD = 5e-8
const TOP_COUNT = 100
const SCROLL_FRAMES = 300
/** Chromosome 7 has a little over 500,000 of W's records. */
const SCROLLED_CHROMOSOME = '7'

/** What summaries and the page achieve on W. */
export async function measureSummaries(root: string): Promise<Row[]> {
  const { dataBytes, indexBytes } = (await build(root, W_SUMMARY)).indexes[0]!
  const hits: { pValue: number; line: string }[] = []
  await scanFolder(join(root, W_SUMMARY.prefix), ({ pValue }, line) => {
    if (pValue < THRESHOLD) hits.push({ pValue, line })
  })
  deepStrictEqual(hits.length >= TOP_COUNT, true)
  const top = hits.toSorted((a, b) => a.pValue - b.pValue).slice(0, TOP_COUNT)

  const host = await listen(folderHandler(root))
  const browser = await chromium.launch(CHROMIUM_LAUNCH)
  const share = async (name: string, options: object, expected: typeof hits): Promise<Row> => {
    const lines = expected.map(({ line }) => line)
    const { extraBytes, roundTrips } = await coldCost(
      host.url,
      db => linesOf(db.query(W_SUMMARY.name, ['T2D', '*'], options)),
      lines,
    )
    const note = ` (${formatBytes(extraBytes)}, ${roundTrips} round trips, ${formatCount(lines.length)} records)`
    return atMost(
      `${name}: share of the data read`,
      extraBytes / dataBytes,
      0.01,
      value => `${(value * 100).toFixed(3)}%`,
      note,
    )
  }
  const address = `${host.url}_index/index.html#index=${W_SUMMARY.name}&q=T2D,`
  try {
    return [
      noted(
        'Index with a summary of pValue',
        `${formatBytes(indexBytes)}, ${((100 * indexBytes) / dataBytes).toFixed(3)}% of the data`,
      ),
      await share('pValue<5e-8 over the genome', { where: `pValue<${THRESHOLD}` }, hits),
      await share('Top 100', { top: TOP_COUNT, by: 'pValue' }, top),
      ...(await measureManhattan(await browser.newPage({ serviceWorkers: 'block' }), `${address}*`)),
      await measureScrolling(await browser.newPage(), address + SCROLLED_CHROMOSOME),
      atMost('The page, gzipped', gzipSync(readFileSync('dist/page/index.html')).length, 150e3, formatBytes),
    ]
  } finally {
    await Promise.all([browser.close(), host.close()])
  }
}

/** Counts all that the real page fetches, after its own HTML. */
async function measureManhattan(page: Page, address: string): Promise<Row[]> {
  const meter = meteredFetch(250)
  await page.route(/_index\/(?!index\.html|service-worker)|associations/, async route => {
    const reply = await meter.fetch(route.request().url(), { headers: route.request().headers() })
    await route.fulfill({
      status: reply.status,
      headers: Object.fromEntries(reply.headers),
      body: Buffer.from(await reply.arrayBuffer()),
    })
  })
  await page.goto(address)
  await page.getByText(/^[\d,]+ records$/).waitFor()
  await page.waitForLoadState('networkidle')
  return [
    atMost('Manhattan plot in Chromium: round trips', meter.roundTrips, 3, String),
    atMost('Manhattan plot in Chromium: bytes', meter.bytes, 300e3, formatBytes),
  ]
}

async function measureScrolling(page: Page, address: string): Promise<Row> {
  await page.goto(address)
  await page.locator('.scroller').waitFor()
  await page.getByRole('button', { name: 'Cancel' }).waitFor({ state: 'detached', timeout: 120_000 })
  const count = await page.getByText(/^[\d,]+ records$/).textContent()
  const frameMs = await page.locator('.scroller').evaluate(async (scroller, frames) => {
    const times: number[] = []
    for (let frame = 0; frame <= frames; frame++) {
      times.push(await new Promise(requestAnimationFrame))
      scroller.scrollTop = (scroller.scrollHeight * frame) / frames
    }
    return times
      .slice(1)
      .map((time, i) => time - times[i]!)
      .sort((a, b) => a - b)
  }, SCROLL_FRAMES)
  const at = (quantile: number): string => frameMs[Math.floor(quantile * (frameMs.length - 1))]!.toFixed(1)
  return noted(
    `Scrolling through ${count}, a new screen each frame`,
    `median frame ${at(0.5)} ms, 99th percentile ${at(0.99)} ms`,
  )
}
