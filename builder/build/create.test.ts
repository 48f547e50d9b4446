import { expect, test } from 'vitest'
import { runBuildCommand, runQueryCommand } from '../../fixtures/testing/commands.ts'
import { buildIndex, tempRoot, writeFiles } from '../../fixtures/testing/roots.ts'
import { open } from '../entries/client.ts'
import { FolderStore } from '../stores/folder.ts'
import { chooseExecutor } from '../tasks/choose-executor.ts'
import { dropIndex, swapIndex } from '../upkeep/rename.ts'
import { runBuild } from './build.ts'
import { createIndex } from './create.ts'
import { readPending } from './pending.ts'

function setUp(files = {}) {
  const root = tempRoot({ 'd/a.json': [{ k: 'x', other: 'y', p: 1, chr: '8', pos: 5 }], ...files })
  const store = new FolderStore(root)
  return {
    root,
    store,
    cli: (...args) => runQueryCommand(args, { cwd: root }),
    create: (name, schema, table?) => createIndex(store, { name, prefix: 'd', schema, table }),
    index: (internals?) => runBuild(root, { workers: 1 }, internals),
    built: async () => (await (await open(root)).indexes()).map(({ name, schema }) => `${name} ${schema}`),
  }
}

test('create defines, list shows, and index builds only what is named', async () => {
  const { root, cli, built } = setUp()
  for (const words of [
    ['a', 'd/', 'k'],
    ['b', 'Table', 'd/', 'other'],
    ['c', 'd/', 'p', '--yes'],
  ])
    expect(await cli('create', ...words)).toMatchObject({ status: 0, stdout: '' })
  expect(await built()).toEqual([])
  expect((await cli('list')).stdout).toMatch(/^b +other +d +- +- +- +not built$/m)
  expect(await cli('query', 'a', 'x')).toMatchObject({
    status: 2,
    stderr: 'error: The index "a" is not built yet. Run: static-bioindex index a\n',
  })
  expect(await cli('index', 'a,nope')).toMatchObject({ status: 2 })
  expect(await cli('create', 'a', 'd/')).toMatchObject({ status: 2 })
  expect(await cli('index', 'a,b', '-r', '-w', '1')).toMatchObject({ status: 0 })
  expect(await built()).toEqual(['a k', 'b other'])
  expect(await runBuildCommand([root])).toMatchObject({ status: 0 })
  expect(await built()).toEqual(['a k', 'b other', 'c p'])
  expect((await cli('list')).stdout).not.toContain('not built')
})

test('a built index answers until its new definition is built, and keeps its options', async () => {
  const { root, cli, store } = setUp()
  await buildIndex(root, 'k', { summary: ['p'] })
  expect((await cli('create', 't', 'T', 'd', 'other')).stderr).toContain('It was "k" over "d".')
  expect((await cli('count', 't', 'x')).stdout).toBe('1\n')
  expect((await cli('list')).stdout).toMatch(/^t +k .*\nt +other .*not built \(new definition\)$/m)
  await cli('index', '*')
  expect(await (await open(root)).indexes()).toMatchObject([{ schema: 'other', summary: ['p'], table: 'T' }])
  expect(await readPending(store)).toEqual([])
})

test("index takes Bio-Index's usual gene file", async () => {
  const { cli, create } = setUp({ 'genes/genes.gff.gz': '8\t.\tgene\t1\t9\t.\t+\t.\tName=G1\n' })
  await create('t', 'chr:pos')
  await cli('index', 't')
  expect((await cli('count', 't', 'G1')).stdout).toBe('1\n')
})

test('creating the same definition again rebuilds nothing, and a full one outdates a pending one', async () => {
  const { root, create, index } = setUp()
  await create('t', 'other', 'T')
  await buildIndex(root, 'k', { summary: ['p'] })
  expect((await index()).indexes).toMatchObject([{ schema: 'k', changed: false }])
  expect(await create('t', 'k')).toMatchObject({ definition: { table: 'T' }, replaced: undefined })
  expect((await index()).indexes).toMatchObject([{ schema: 'k', changed: false }])
})

test('a slip in one definition is named, stays pending, and holds back no other', async () => {
  const { store, create, index, built } = setUp()
  await create('bad', 'missing')
  await create('good', 'k')
  await expect(index()).rejects.toThrow(/^bad: /)
  expect(await built()).toEqual(['good k'])
  expect(await readPending(store)).toMatchObject([{ definition: { name: 'bad' } }])
})

test('a refused change stores nothing', async () => {
  const { store, create } = setUp()
  await create('t', 'k')
  const refuse = () => Promise.reject(new Error('no'))
  await expect(createIndex(store, { name: 't', prefix: 'd', schema: 'p' }, refuse)).rejects.toThrow('no')
  expect(await readPending(store)).toMatchObject([{ definition: { schema: 'k' } }])
})

test('drop and swap deal with pending definitions', async () => {
  const { store, create, index, built } = setUp()
  await create('next', 'k')
  await expect(swapIndex(store, 'next', 't')).rejects.toThrow('not built yet')
  await index()
  for (const [name, schema] of [
    ['t', 'other'],
    ['next', 'k'],
    ['u', 'k'],
    ['u', 'k,p'],
  ])
    await create(name, schema)
  await swapIndex(store, 'next', 't')
  expect(await dropIndex(store, 'u', 2)).toBe(1)
  expect(await dropIndex(store, 'u')).toBe(1)
  await index()
  expect(await built()).toEqual(['t k'])
})

test('racing creates all arrive', async () => {
  const { cli } = setUp()
  await Promise.all(['a', 'b', 'c', 'd', 'e'].map(name => cli('create', name, 'd', 'k')))
  expect((await cli('list')).stdout.match(/not built/g)).toHaveLength(5)
})

test.each([
  ['changed', ({ create }) => create('t', 'p'), 't p'],
  ['changed and built', ({ create, index }) => create('t', 'p').then(() => index()), 't p'],
  ['taken back', ({ create, index }) => create('t', 'k').then(() => index()), 't k'],
  ['dropped', ({ store }) => dropIndex(store, 't'), undefined],
])('a definition that is %s during its build does not prevail', async (_, interfere, expected) => {
  const setting = setUp()
  const { root, store, create, index, built } = setting
  await buildIndex(root, 'k')
  await create('t', 'other')
  const executor = await chooseExecutor(store, { workers: 1 })
  const run = executor.run.bind(executor)
  let interference
  executor.run = async (...args) => {
    await (interference ??= interfere(setting))
    return run(...args)
  }
  expect((await index({ executor })).indexes).toEqual([])
  if (expected) await index()
  expect(await built()).toEqual(expected ? [expected] : [])
})

test.each([
  ['{"format":1,"pend', 'is damaged'],
  ['{"format":1,"pending":[null]}', 'is damaged'],
  ['{"format":99}', 'format'],
])('the pending file %s is not overwritten', async (text, message) => {
  const { root, create } = setUp()
  writeFiles(root, { '_index/pending.json': text })
  await expect(create('t', 'k')).rejects.toThrow(message)
})
