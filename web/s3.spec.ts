import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from '@playwright/test'
import { hostClientPage } from '../fixtures/hosts/client-page.ts'
import { startMoto } from '../fixtures/hosts/moto.ts'
import { runBuildCommand, runQueryCommand } from '../fixtures/testing/commands.ts'
import { GENES_FILE, readLines, REAL_SPARK_FOLDER } from '../fixtures/testing/reference-files.ts'

const ROOT = 's3://portal/v1'
const LOCUS = 'phenotype,chromosome:position'
let moto, origin, pageAddress

function scan(folder, keep) {
  const parts = readdirSync(join(REAL_SPARK_FOLDER, folder)).sort()
  return parts
    .flatMap(part => readLines(join(REAL_SPARK_FOLDER, folder, part)))
    .map(line => JSON.parse(line))
    .filter(keep)
}
const inRegion = (phenotype, chromosome, start, end) => record =>
  record.phenotype === phenotype &&
  record.chromosome === chromosome &&
  record.position >= start &&
  record.position < end

test.beforeAll(async () => {
  moto = await startMoto()
  origin = await hostClientPage()
  await moto.createBucket('portal')
  await moto.putFolder('portal', 'v1/', REAL_SPARK_FOLDER)
  for (const [name, prefix, schema, ...more] of [
    ['crohns', 'crohns_grch38/', LOCUS],
    ['variant', 'crohns_grch38/', 'varId|dbSNP'],
    ['tcf7l2', 'tcf7l2_grch37/', LOCUS, '--genes', GENES_FILE],
  ]) {
    const { status, stderr } = await runBuildCommand([
      ROOT,
      '--name',
      name,
      '--prefix',
      prefix,
      '--schema',
      schema,
      ...more,
    ])
    expect(status, stderr).toBe(0)
    pageAddress = /Page: (\S+)/.exec(stderr)[1]
  }
})

test.afterAll(() => Promise.all([moto.close(), origin.close()]))

test('real rows in S3 are queried from another origin', async ({ page }) => {
  await page.goto(origin.url)
  const answers = await page.evaluate(async root => {
    const db = await (await import('/client.js')).open(root)
    return {
      region: await db.query('crohns', ['CD_FINNGEN', 'chr16:50,000,000-51,000,000']).toArray(),
      count: await db.count('crohns', ['cd_ukbb', '6']),
      gene: await db.query('tcf7l2', ['T2D', 'TCF7L2']).toArray(),
      id: await db.query('variant', ['rs1163495319']).toArray(),
      completions: await db.match('variant', ['rs206'], { limit: 20 }),
      unknown: await db.count('nope', ['x']).catch(error => error.name),
    }
  }, `${moto.url}portal/v1`)
  const ids = scan('crohns_grch38', ({ dbSNP }) => dbSNP?.startsWith('rs206')).map(({ dbSNP }) => dbSNP)
  expect(answers).toEqual({
    region: scan('crohns_grch38', inRegion('CD_FINNGEN', '16', 50e6, 51e6)),
    count: scan('crohns_grch38', inRegion('CD_UKBB', '6', 0, Infinity)).length,
    gene: scan('tcf7l2_grch37', inRegion('T2D', '10', 114_710_009, 114_927_437)),
    id: scan('crohns_grch38', ({ dbSNP }) => dbSNP === 'rs1163495319'),
    completions: [...new Set(ids)].sort().slice(0, 20),
    unknown: 'UsageError',
  })
  for (const answer of [answers.region, answers.gene, answers.id, answers.completions])
    expect(answer).not.toEqual([])
})

test('Node reads the bucket with credentials', async () => {
  const { stdout } = await runQueryCommand(['count', 'crohns'], { env: { BIOINDEX_S3_BUCKET: 'portal/v1' } })
  expect(stdout).toBe('54020\n')
})

test('the page that the build published completes a phenotype and shows a gene', async ({ page }) => {
  await page.goto(`${pageAddress}#index=tcf7l2`)
  await page.getByRole('combobox', { name: 'phenotype' }).fill('t2')
  await page.getByRole('option', { name: 'T2D', exact: true }).click()
  await page.getByRole('combobox', { name: 'region or gene' }).fill('TCF7L2')
  await page.keyboard.press('Enter')
  const expected = scan('tcf7l2_grch37', inRegion('T2D', '10', 114_710_009, 114_927_437))
  await expect(page.getByRole('status').first()).toContainText(`${expected.length} records`)
  await expect(page.getByRole('grid').getByText(expected[0].varId)).toBeVisible()
  expect(page.url()).toContain('#index=tcf7l2&q=T2D,TCF7L2')
})
