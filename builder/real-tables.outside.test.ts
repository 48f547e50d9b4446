import { readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { runQueryCommand } from '../fixtures/testing/commands.ts'
import { linesOf } from '../fixtures/testing/lines-of.ts'
import { REAL_TABLES, REFERENCE_FOLDER } from '../fixtures/testing/reference-files.ts'
import { buildIndex, tempRoot } from '../fixtures/testing/roots.ts'
import { open } from './entries/client.ts'

/** The schema and the summary that each GWAS table should be given. */
const GWAS = {
  'GCST006090.old-harmonised.h.tsv.gz': 'chromosome:base_pair_location p_value',
  'GCST90293086.gwas-ssf.h.tsv.gz': 'chromosome:base_pair_location p_value',
  'bmi_ieu-a-2.gwas-vcf.vcf.gz': 'CHROM:POS-end LP',
  'ear_length.epacts.gz': 'CHROM:BEG PVALUE',
  'education_okbay.txt': 'CHR:POS Pval',
  'finngen_r7_crohns.grch38.tsv.gz': 'CHROM:POS P',
  'finngen_r9_native.gz': 'chrom:pos pval',
  'fto_bmi.rvtests.grch38.assoc.gz': 'CHROM:POS PVALUE',
  'genes.grch37.bed.gz': 'chrom:start-end',
  'mouse_cd8.bolt.stats.gz': 'CHR:BP P_BOLT_LMM_INF',
  'mouse_cd8.plink19.assoc': 'CHR:BP P',
  'mouse_cd8.plink2.glm.linear': 'CHROM:POS P',
  'regenie_firth.regenie': 'CHROM:GENPOS LOG10P',
  'saige_binary.txt': 'CHR:POS p.value',
  'tcf7l2_underflow_pvalue.tsv': 'CHR:POS PVAL',
  'ukbb_crohns.grch38.csv': 'CHROM:POS P',
  'ukbb_ulcerative_colitis.grch38.tsv.gz': 'CHROM:POS P',
}

function rootWith(path) {
  const root = tempRoot()
  symlinkSync(join(REFERENCE_FOLDER, 'real', path), join(root, path.split('/')[1]))
  return root
}

test('every GWAS table is listed here', () => {
  expect(
    readdirSync(join(REFERENCE_FOLDER, 'real/gwas'))
      .filter(name => !/json$|^spark$/.test(name))
      .sort(),
  ).toEqual(Object.keys(GWAS))
})

test.each(REAL_TABLES)('%s is indexed whole', async path => {
  const name = path.split('/')[1]
  const root = rootWith(path)
  await buildIndex(root, undefined, { prefix: name })
  const db = await open(root)
  const [{ schema, summary }] = await db.indexes()
  if (GWAS[name]) expect([schema, ...summary].join(' ')).toBe(GWAS[name])

  const bytes = readFileSync(join(root, name))
  const all = String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes).split(/\r?\n/)
  const data = all.filter(line => line.trim() !== '' && !/^(#|track |browser )/.test(line))
  const found = await linesOf(db.query('t', ['*']))
  expect(found).toEqual(data.slice(data.length - found.length))
  // All that may be missing is a header.
  expect(data.slice(0, -found.length)).toEqual(
    data.length > found.length ? [expect.stringMatching(/chr/i)] : [],
  )
  const bins = await db.overview('t', ['*'])
  expect(bins.reduce((sum, bin) => sum + bin.records, 0)).toBe(found.length)
  expect(summary.filter(field => !bins.some(bin => bin.summaries[field]))).toEqual([])
  expect((await runQueryCommand(['--root', root, 'verify'])).status).toBe(0)
})

test.each(['tabix/made_empty.bed.gz', 'tabix/made_header_only.vcf.gz'])(
  '%s is refused for having no records',
  async path => {
    await expect(buildIndex(rootWith(path), undefined, { prefix: path.split('/')[1] })).rejects.toThrow(
      'hold no records',
    )
  },
)

test.each([
  ['gwas/ukbb_crohns.grch38.csv', 'P'],
  ['gwas/fto_bmi.rvtests.grch38.assoc.gz', 'PVALUE'],
])('the top hit of %s is that of a plain scan', async (path, by) => {
  const root = rootWith(path)
  await buildIndex(root, undefined, { prefix: path.split('/')[1] })
  const db = await open(root)
  const scored = (await db.all('t').toArray()).filter(record => record[by] !== null)
  expect(await db.query('t', ['*'], { top: 3, by }).toArray()).toEqual(
    scored.sort((a, b) => a[by] - b[by]).slice(0, 3),
  )
})
