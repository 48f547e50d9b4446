import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gunzipSync } from 'node:zlib'
import { expect, test } from '@playwright/test'
import { Random } from '../fixtures/simulate/random.ts'
import { drop, goToQuery, resultsLine } from '../fixtures/testing/offline-root.ts'
import { serveBuilt } from '../fixtures/testing/page-root.ts'
import { REAL_TABLES, REFERENCE_FOLDER } from '../fixtures/testing/reference-files.ts'

const hasInk = canvas =>
  canvas.evaluate(element => {
    const { data } = element.getContext('2d').getImageData(0, 0, element.width, element.height)
    return new Set(new Uint32Array(data.buffer)).size > 2
  })

for (const path of REAL_TABLES) {
  test(`${path} can be dropped on the offline page, and is drawn`, async ({ page }) => {
    const file = join(REFERENCE_FOLDER, 'real', path)
    const bytes = readFileSync(file)
    const lines = String(path.endsWith('.gz') ? gunzipSync(bytes) : bytes)
      .split(/\r?\n/)
      .filter(line => line.trim() !== '' && !/^(#|track |browser )/.test(line))
    await page.goto(pathToFileURL(resolve('dist/page/index.html')).href)
    await drop(page, [file])
    await page.getByRole('button', { name: 'Build index' }).click()
    await expect(page.getByText('Their index lasts')).toBeVisible()
    await goToQuery(page, 'local', '*')
    // The first line may be a header.
    const counts = [lines.length, lines.length - 1].map(count => count.toLocaleString('en'))
    await expect(page.getByRole('region', { name: 'Records' }).getByRole('status')).toContainText(
      new RegExp(`(^|[^\\d,])(${counts.join('|')}) record`),
    )
    await expect.poll(() => hasInk(page.locator('canvas').first())).toBe(true)
    await expect(page.getByRole('alert')).toHaveCount(0)
  })
}

test('the heat map has a row for each file, and a click limits the records to one', async ({ page }) => {
  const random = new Random(3)
  const tracks = Array.from({ length: 40 }, (_, i) =>
    Array.from({ length: 10 + i }, () => 1000 + random.below(90_000)).sort((a, b) => a - b),
  )
  const files = tracks.map((starts, i) => [
    `d/s${100 + i}.bed`,
    starts.map(start => `chr1\t${start}\t${start + 300}\n`).join(''),
  ])
  const host = await serveBuilt(Object.fromEntries(files), [['--name', 'peaks', '--prefix', 'd']])
  try {
    await page.goto(`${host.url}_index/index.html#index=peaks&q=1:1-100000`)
    const map = page.getByRole('img', { name: 'Heat map of 40 files by position' })
    await expect.poll(() => hasInk(map)).toBe(true)
    const { height } = await map.boundingBox()
    await map.click({ position: { x: 200, y: (height * 5.5) / 40 } })
    await expect(resultsLine(page, tracks[5].length)).toBeVisible()
    await page.reload()
    await expect(page.getByLabel('Limit the records to one file')).toHaveValue('d/s105.bed')
    await page.getByLabel('Limit the records to one file').selectOption('')
    await expect(page.getByRole('region', { name: 'Records' }).getByRole('status')).toContainText(
      tracks.flat().length.toLocaleString('en'),
    )
  } finally {
    await host.close()
  }
})
