import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { runBuildCommand } from '../../fixtures/testing/commands.ts'
import {
  buildIndex,
  filesUnder,
  indexed,
  tempRoot,
  TINY,
  toLines,
  writeFiles,
} from '../../fixtures/testing/roots.ts'
import { open } from '../entries/client.ts'
import { FolderStore } from '../stores/folder.ts'
import { runBuild } from './build.ts'

const SCHEMA = 'trait,chr:pos'
const rows = (trait, count = 50) =>
  Array.from({ length: count }, (_, pos) => ({ trait, chr: '8', pos, id: `${trait}-${pos}` }))
const traits = count =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`d/t${i}/a.json`, rows(`t${i}`)]))
const snapshot = root => filesUnder(root).map(path => [path, statSync(join(root, path)).ctimeMs])

/** Counts the bytes read from each data file, by builds that run on this thread. */
function countDataReads() {
  const counts = {}
  const count = (path, bytes) => {
    if (path.startsWith('d/')) counts[path] = (counts[path] ?? 0) + bytes
  }
  const real = Object.getOwnPropertyDescriptors(FolderStore.prototype)
  vi.spyOn(FolderStore.prototype, 'openReader').mockImplementation(function (file, ...rest) {
    const reader = real.openReader.value.call(this, file, ...rest)
    return { ...reader, read: into => reader.read(into).then(bytes => (count(file.path, bytes), bytes)) }
  })
  vi.spyOn(FolderStore.prototype, 'read').mockImplementation(function (path, ...rest) {
    return real.read.value.call(this, path, ...rest).then(reply => (count(path, reply.bytes.length), reply))
  })
  onTestFinished(() => vi.restoreAllMocks())
  return counts
}

test('adding one phenotype to 100 reads only its data, once for all the indexes over it', async () => {
  const { root } = await indexed(traits(100), SCHEMA)
  await buildIndex(root, 'id', { name: 'ids' })
  writeFiles(root, { 'd/t50x/a.json': rows('new') })
  rmSync(join(root, 'd/t7'), { recursive: true })
  const reads = countDataReads()
  await runBuild(root, { workers: 1 })
  expect(reads).toEqual({ 'd/t50x/a.json': toLines(rows('new')).length })
  const db = await open(root)
  expect(await db.query('t', ['new', '8']).toArray()).toEqual(rows('new'))
  expect(await db.query('ids', ['t99-3']).toArray()).toEqual([rows('t99')[3]])
  expect([await db.count('t', ['t7', '8']), await db.match('ids', ['t7-'])]).toEqual([0, []])
})

test('with nothing changed, a build reads no data and writes nothing', async () => {
  const genes = '8\t.\tgene\t1\t9\t.\t+\t.\tName=A\n'
  const { root } = await indexed({ ...traits(3), genes }, SCHEMA, { genes: 'genes' })
  const before = snapshot(root)
  const reads = countDataReads()
  await runBuild(root, { workers: 1 })
  await buildIndex(root, SCHEMA, { genes: 'genes' })
  expect([reads, snapshot(root)]).toEqual([{}, before])
})

test('an interrupted build leaves the old index, and the next reuses its finished scans', async () => {
  const { root } = await indexed(traits(1), SCHEMA, {}, TINY)
  writeFiles(root, traits(12))
  const controller = new AbortController()
  const onProgress = ({ done, total }) => done > total / 2 && controller.abort()
  await expect(buildIndex(root, SCHEMA, { onProgress, signal: controller.signal }, TINY)).rejects.toThrow(
    'aborted',
  )
  expect(await (await open(root)).count('t')).toBe(50)
  const reads = countDataReads()
  await buildIndex(root, SCHEMA, {}, TINY)
  expect(Object.keys(reads).length).toBeLessThanOrEqual(6)
  expect(await (await open(root)).count('t')).toBe(600)
  expect(filesUnder(root).filter(path => path.includes('/work/'))).toEqual([])
})

test('builders that race in one folder lose nothing', async () => {
  const root = tempRoot(traits(20))
  const names = ['a', 'a', 'a', 'b', 'c', 'd']
  const results = await Promise.all(
    names.map(name => runBuildCommand([root, '--name', name, '--prefix', 'd', '--schema', SCHEMA])),
  )
  expect(results.filter(({ status }) => status !== 0)).toEqual([])
  const db = await open(root)
  expect((await db.indexes()).map(({ name }) => name)).toEqual(['a', 'b', 'c', 'd'])
  for (const name of names) expect(await db.query(name, ['t3', '8']).toArray()).toEqual(rows('t3'))
})

test('a query under way during a rebuild is wholly old, and a new client sees the new', async () => {
  const { root, db } = await indexed({ 'd/a.json': rows('t', 2000) }, SCHEMA, {}, TINY)
  const seen = []
  for await (const record of db.query('t', ['t', '8'])) {
    if (seen.push(record) > 1) continue
    writeFiles(root, { 'd/b.json': rows('t', 5) })
    await buildIndex(root, SCHEMA)
  }
  expect(seen).toEqual(rows('t', 2000))
  expect(await (await open(root)).count('t', ['t', '8'])).toBe(2005)
})

test.each([
  ['a missing page file', path => rmSync(path), {}],
  [
    'a damaged page file',
    path => writeFileSync(path, readFileSync(path).fill(7, 20, 30)),
    { 'd/new.json': rows('x') },
  ],
])('a build replaces an index with %s', async (_, harm, added) => {
  const { root } = await indexed(traits(2), SCHEMA)
  harm(
    join(
      root,
      filesUnder(root).find(path => path.endsWith('pages-1.bin')),
    ),
  )
  writeFiles(root, added)
  await runBuild(root, {})
  expect(await (await open(root)).query('t', ['t1', '8']).toArray()).toEqual(rows('t1'))
})

test('an index that can no longer be built is named, and holds back no other', async () => {
  const { root } = await indexed(traits(1), SCHEMA)
  await buildIndex(root, 'id', { name: 'ids' })
  writeFiles(root, { 'd/t0/a.json': [{ trait: 'x', chr: 1, pos: 1 }] })
  await expect(runBuild(root, {})).rejects.toThrow(/^ids: No record .* "id"/)
  expect(await (await open(root)).count('t', ['x', '1'])).toBe(1)
})
