import { readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { Random } from '../../fixtures/simulate/random.ts'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { buildIndex, filesUnder, indexed, TINY, toLines, writeFiles } from '../../fixtures/testing/roots.ts'
import { modelRecord } from '../../fixtures/testing/scan-model.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { open } from '../entries/client.ts'

const rows = (count, k = 'a') => Array.from({ length: count }, (_, pos) => ({ k, chr: 1, pos: pos + 100 }))
const command = (root, ...args) => runQueryCommand(['--root', root, ...args])
const builds = root => new Set(filesUnder(root).flatMap(path => /builds\/[^/]+/.exec(path) ?? [])).size

function age(root) {
  const longAgo = new Date(Date.now() - 3 * 86_400_000)
  for (const path of filesUnder(join(root, '_index')))
    utimesSync(join(root, '_index', path), longAgo, longAgo)
}

test('gc counts the grace period from when a build was replaced, and removes only our own garbage', async () => {
  const genes = '1\t.\tgene\t100\t102\t.\t+\t.\tName=G\n'
  const { root, db: early } = await indexed(
    { 'd/a.json.gz': gzipSync(toLines(rows(3))), genes },
    'k,chr:pos',
    { genes: 'genes' },
  )
  await early.count('t', ['a', '1'])
  const oldBuild = filesUnder(root)
    .find(path => path.endsWith('manifest.bin'))
    .replace('manifest.bin', '')
  const strangers = [
    '_index/notes.txt',
    '_index/builds/mine/pages-1.bin',
    `${oldBuild}mine.txt`,
    '_index/copies/x.json.gz',
  ]
  writeFiles(root, {
    ...Object.fromEntries(strangers.map(path => [path, 'x'])),
    [`_index/work/${'0'.repeat(32)}.done`]: 'x',
  })
  age(root)
  writeFiles(root, { 'd/a.json.gz': gzipSync(toLines(rows(5))) })
  await buildIndex(root, 'k,chr:pos')

  expect((await command(root, 'gc')).stderr).toContain('Removed 1 file')
  expect(await early.query('t', ['a', '1']).toArray()).toEqual(rows(3))
  age(root)
  const before = filesUnder(root)
  const garbage = (await command(root, 'gc', '--dry-run')).stdout.trim().split('\n')
  expect(filesUnder(root)).toEqual(before)
  await command(root, 'gc', '--grace', '2d')
  expect(filesUnder(root)).toEqual(before.filter(path => !garbage.includes(path)))
  expect(filesUnder(root)).toEqual(expect.arrayContaining(strangers))
  expect(garbage.filter(path => path.includes('copies/'))).toHaveLength(1)
  expect(await (await open(root)).query('t', ['a', 'G']).toArray()).toEqual(rows(2))
  expect((await command(root, 'verify')).status).toBe(0)
})

test('swap and drop change names and heads, and no data', async () => {
  const { root } = await indexed({ 'd/a.json': rows(3), 'e/a.json': rows(5) }, 'k')
  await buildIndex(root, 'k', { name: 'next', prefix: 'e' })
  await buildIndex(root, 'k,chr:pos')
  expect((await command(root, 'swap', 'next', 't')).status).toBe(0)
  await command(root, 'gc', '--grace', '0')
  const db = await open(root)
  expect((await db.indexes()).map(({ name, prefix }) => name + prefix)).toEqual(['te', 'td'])
  expect([await db.count('t', ['a']), builds(root)]).toEqual([5, 2])

  expect((await command(root, 'swap', 'next', 't')).status).toBe(2)
  expect((await command(root, 'drop', 't')).stderr).toContain('Dropped 2 indexes')
  await command(root, 'gc', '--grace', '0')
  expect(filesUnder(root)).toEqual([
    '_index/catalog.json',
    '_index/graphql.js',
    '_index/index.html',
    '_index/service-worker.js',
    'd/a.json',
    'e/a.json',
  ])
})

describe('verify', () => {
  test.each([
    ['k|alt,group', {}],
    ['group,k,chr:start-end', { caseSensitive: true }],
    ['id=$chr@$pos*', { pack: true }],
  ])('passes a good index of %s with %j', async (schema, options) => {
    const random = new Random(5)
    const part = () => toLines(Array.from({ length: 150 }, () => modelRecord(random))).replace('\n', '\r\n\n')
    const files = {
      'd/p=1/a.json': part().trim(),
      'd/p=1/b.json.gz': toBgzf(part(), 500),
      'd/p=2/c.json.gz': gzipSync(part()),
    }
    const { root } = await indexed(files, schema, options, TINY)
    expect(await command(root, 'verify', 't')).toEqual({
      status: 0,
      stdout: `t (${schema}): ok, 450 records\n`,
      stderr: '',
    })
  })

  const edit = (from, to) => root =>
    writeFileSync(join(root, 'd/a.json'), toLines(rows(50)).replace(from, to))
  const flip = suffix => root => {
    const path = join(
      root,
      filesUnder(root).find(name => name.endsWith(suffix)),
    )
    writeFileSync(path, readFileSync(path).fill(33, 2, 4))
  }
  test.each([
    ['a key', edit('"a","chr":1,"pos":120', '"b","chr":1,"pos":120'), /d\/a.json, line 21: .*other keys/],
    ['a position', edit('149', '999'), /line 50: .*other positions/],
    ['a line', edit('110}', '110]'), /line 11: malformed/],
    ['a new file', root => writeFiles(root, { 'd/c.json': rows(1) }), /lacks 1 new file: d\/c.json/],
    ['a lost file', root => rmSync(join(root, 'd/a.json')), /d\/a.json: the file is gone/],
    [
      'the original of a copy',
      root => writeFiles(root, { 'd/b.json.gz': gzipSync(toLines(rows(5, 'z'))) }),
      /no longer hold/,
    ],
    ['a page', flip('pages-1.bin'), /pages-1.bin is damaged/],
    ['a prefix file', flip('.ix'), /\.ix is damaged/],
    ['its index', flip('.ixx'), /\.ixx is damaged/],
  ])('finds a change to %s', async (_, change, message) => {
    const { root } = await indexed(
      { 'd/a.json': rows(50), 'd/b.json.gz': gzipSync(toLines(rows(5))) },
      'k,chr:pos',
    )
    change(root)
    expect(await command(root, 'verify')).toMatchObject({ status: 1, stderr: expect.stringMatching(message) })
  })
})
