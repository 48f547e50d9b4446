import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { linesOf } from '../../fixtures/testing/lines-of.ts'
import { buildIndex, hosted, indexed, tempRoot, writeFiles } from '../../fixtures/testing/roots.ts'
import { open } from '../entries/client.ts'

const PARTITIONED = {
  'd/trait=HP%3A1 a%2Fb+50%25%23/chr=8/a.json': '{"pos":1}\n{"pos":2,"trait":"own"}\n',
  'd/trait=T2D/chr=X/a.json.gz': gzipSync('{"pos":3}\n{}\n'),
  'd/trait=__HIVE_DEFAULT_PARTITION__/chr=8/a.json': '{"pos":4}\n',
}

test.each([false, true])(
  'partition folders give fields to the schema and to records (packed: %s)',
  async pack => {
    const { root } = await indexed(PARTITIONED, 'trait,chr:pos', { pack })
    const db = await open(await hosted(root))
    expect(await db.match('t', ['*'])).toEqual(['HP:1 a/b+50%#', 'own', 'T2D'])
    expect(await linesOf(db.query('t', ['HP:1 a/b+50%#', '8']))).toEqual([
      '{"pos":1,"trait":"HP:1 a/b+50%#","chr":"8"}',
    ])
    expect((await db.all('t').toArray()).slice(2)).toEqual([
      { pos: 3, trait: 'T2D', chr: 'X' },
      { trait: 'T2D', chr: 'X' },
      { pos: 4, chr: '8' },
    ])
  },
)

test('a folder field outside the schema counts only if every file has it below the prefix', async () => {
  const files = { 'd/run=1/batch=a/x.json': '{"k":1}', 'd/run=1/other/x.json': '{"k":1}' }
  expect(await linesOf((await indexed(files, 'k')).db.all('t'))).toEqual(Array(2).fill('{"k":1,"run":"1"}'))
  expect(await linesOf((await indexed(files, 'k', { prefix: 'd/run=1' })).db.all('t'))).toEqual(
    Array(2).fill('{"k":1}'),
  )
  expect(await (await indexed(files, 'run,batch', { prefix: 'd/run=1' })).db.count('t', ['1', 'a'])).toBe(1)
})

test('a folder with _temporary and no _SUCCESS draws a warning', async () => {
  const root = tempRoot({ 'd/x/a.json': '{"k":1}' })
  mkdirSync(join(root, 'd/x/_temporary/0'), { recursive: true })
  const warnings = []
  await buildIndex(root, 'k', { onWarning: text => warnings.push(text) })
  writeFiles(root, { 'd/x/_SUCCESS': '' })
  await buildIndex(root, 'k', { onWarning: text => warnings.push(text) })
  expect(warnings).toEqual([expect.stringContaining('d/x/ looks half-written')])
})
