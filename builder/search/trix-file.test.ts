import { join } from 'node:path'
import { ixIxx } from 'ixixx'
import { expect, test } from 'vitest'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { hosted, tempRoot } from '../../fixtures/testing/roots.ts'
import { searchTrix as searchInBrowser } from '../../shared/client.ts'
import { searchTrix } from '../entries/client.ts'

test("ixixx's own files give every id, though accents put their offsets off", async () => {
  const rows = Array.from({ length: 12_000 }, (_, i) => [`é${i}`, `Gène${i}`, 'common', `w${i % 7}`])
  const root = tempRoot({ 'in.txt': rows.map(row => `${row.join(' ')}\n`).join('') })
  const ix = join(root, 'a b.ix')
  await ixIxx(join(root, 'in.txt'), ix, `${ix}x`, 7)
  const url = new URL('a%20b.ix?key=1', `${await hosted(root)}/`)
  for (const query of ['com', 'GÈNE11', 'gène9 w3 c', 'w6', 'gène11999', 'a', 'zz']) {
    const starts = query.toLowerCase().split(' ')
    const expected = rows
      .filter(([, ...words]) =>
        starts.every(start => words.some(word => word.toLowerCase().startsWith(start))),
      )
      .map(([id]) => id)
      .sort()
    expect((await searchTrix(ix, query)).sort()).toEqual(expected)
    expect((await searchInBrowser(url, starts)).sort()).toEqual(expected)
  }
  expect(await searchTrix(url, 'common', { limit: 3 })).toHaveLength(3)
  expect((await runQueryCommand(['search', ix, 'gène11999'])).stdout).toBe('é11999\n')
  await expect(searchTrix(join(root, 'b.ix'), 'a')).rejects.toThrow(/b\.ixx does not exist/)
})
