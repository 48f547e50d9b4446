import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { build } from '../../builder/entries/builder.ts'
import { open } from '../../builder/entries/client.ts'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { indexed } from '../../fixtures/testing/roots.ts'

test.each([undefined, ['INFO.AF']])('any allele passes a filter, with the summary %j', async summary => {
  const sites = ['1 5 . A C . . AF=0.2', '2 6 . A C,G . . AF=0.01,0.7', '3 7 . A C,G . . AF=.,0.3']
  const vcf = ['#CHROM POS ID REF ALT QUAL FILTER INFO', ...sites].join('\n').replaceAll(' ', '\t')
  const { db } = await indexed({ 'd/a.vcf': vcf }, 'CHROM:POS', { summary })
  const found = async options => (await db.query('t', ['*'], options).toArray()).map(({ POS }) => POS)
  expect(await found({ where: 'INFO.AF>0.25' })).toEqual([6, 7])
  expect(await found({ where: 'INFO.AF<0.05' })).toEqual([6])
  expect(await found({ top: 3, by: 'INFO.AF' })).toEqual([6, 5, 7])
  expect(await found({ top: 3, by: 'INFO.AF', descending: true })).toEqual([6, 7, 5])
})

test('summaries that left arrays out skip nothing, and the next build replaces them', async () => {
  // Text of the same length has no summary, as an array had none.
  const lines = '{"c":1,"s":5,"p":0.5}\n{"c":2,"s":5,"p":"0,9"}\n'
  const { root } = await indexed({ 'd/a.json': lines }, 'c:s', { summary: ['p'] })
  const headPath = join(root, '_index/heads/t.1.head')
  const readHead = () => JSON.parse(String(gunzipSync(readFileSync(headPath))))
  const unmark = () =>
    writeFileSync(headPath, gzipSync(JSON.stringify({ ...readHead(), summarizesArrays: undefined })))
  writeFileSync(join(root, 'd/a.json'), lines.replace('"0,9"', '[0,9]'))
  expect((await runQueryCommand(['--root', root, 'verify'])).stderr).toContain('outside its summary')

  unmark()
  expect((await runQueryCommand(['--root', root, 'verify'])).stderr).not.toContain('outside its summary')
  const db = await open(root)
  expect(await db.count('t', ['*'], { where: 'p>1' })).toBe(1)
  expect(await db.query('t', ['*'], { top: 1, by: 'p' }).toArray()).toMatchObject([{ c: 2 }])

  await build(root)
  unmark()
  expect((await build(root)).indexes).toMatchObject([{ changed: true, scannedBytes: lines.length }])
  expect((await build(root)).indexes).toMatchObject([{ changed: false }])
})
