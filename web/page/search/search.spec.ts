import { expect, test } from '@playwright/test'
import { serveBuilt } from '../../../fixtures/testing/page-root.ts'

const MARKUP = '<img src=x onerror=alert(1)>'
const FILES = {
  'd/a.json': [
    { id: 'tcf-a', chr: 10, pos: 150, note: `TCF7L2 régulateur ${MARKUP}` },
    ...Array.from({ length: 300 }, (_, i) => ({
      id: `rs${i}`,
      chr: 10,
      pos: 1000 + i,
      note: `zinc finger ${i}`,
    })),
  ],
  'genes.gff3': '10\t.\tgene\t100\t200\t.\t+\t.\tName=TCF7L2\n',
}
let host

test.beforeAll(async () => {
  host = await serveBuilt(FILES, [
    '--name ids --prefix d --schema id --text note --genes genes.gff3'.split(' '),
    '--name places --prefix d --schema chr:pos'.split(' '),
  ])
})
test.afterAll(() => host.close())

test('one box finds IDs, genes and text, by keyboard, and keeps its state in the address', async ({
  page,
}) => {
  const box = page.getByRole('textbox', { name: 'Search' })
  const hits = page.getByRole('search').getByRole('link')
  const status = page.getByRole('region', { name: 'Records' }).getByRole('status')
  await page.goto(new URL('_index/index.html', host.url).href)
  await box.fill('tcf')
  await expect(hits).toHaveText(['tcf-a', `TCF7L2 régulateur ${MARKUP}`, 'All matching records', 'TCF7L2'])
  await expect(page).toHaveURL(/#search=tcf$/)

  await box.press('ArrowUp')
  await page.keyboard.press('Enter')
  await expect(page).toHaveURL(/#index=places&q=TCF7L2$/)
  await expect(status).toContainText('1 record')
  await expect(box).toHaveValue('')
  await page.goBack()
  await expect(hits).toHaveCount(4)

  await box.fill('REGUL')
  await expect(hits).toHaveCount(2)
  await box.press('Enter')
  await expect(page).toHaveURL(/#index=ids&q=tcf-a$/)

  await box.fill('fing zi')
  await hits.getByText('All matching records').click()
  await page.reload()
  await expect(status).toHaveText('The first 200 records with "fing zi"')
  await page.getByRole('button', { name: 'Show more' }).click()
  await expect(status).toHaveText('300 records with "fing zi"')

  await box.fill('absent')
  await expect(page.getByRole('search')).toContainText('Nothing found')
  await box.press('Escape')
  await expect(page).toHaveURL(/#index=ids&words=fing%20zi$/)
})
