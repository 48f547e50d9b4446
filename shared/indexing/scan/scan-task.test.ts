import { expect, test, vi } from 'vitest'
import { linesOf } from '../../../fixtures/testing/lines-of.ts'
import { indexed } from '../../../fixtures/testing/roots.ts'
import { RunSorter } from '../sort/run-sorter.ts'

test('a chunk whose arrays make a great many runs reaches the sorter in parts', async () => {
  const values = (first, spell) => Array.from({ length: 12 }, (_, i) => spell(first + i))
  const records = Array.from({ length: 60 }, (_, n) => ({
    a: values(n, i => `Ab${i}`),
    b: values(0, String),
    n,
  }))
  const spillBytes = 20_000
  const sizes = []
  // oxlint-disable-next-line typescript/unbound-method
  const { addTable } = RunSorter.prototype
  const spy = vi.spyOn(RunSorter.prototype, 'addTable').mockImplementation(function (table) {
    addTable.call(this, table)
    sizes.push(this.usedBytes)
  })
  const { db } = await indexed({ 'd/a.json': records }, 'a,b', { summary: ['n'] }, { spillBytes })
  spy.mockRestore()
  expect(Math.max(...sizes)).toBeLessThan(2 * spillBytes)
  for (let i = 0; i < 72; i++) {
    const expected = records.filter(({ a }) => a.includes(`Ab${i}`)).map(record => JSON.stringify(record))
    expect(await linesOf(db.query('t', [`ab${i}`, String(i % 12)]))).toEqual(expected)
  }
})
