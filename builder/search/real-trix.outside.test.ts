import { join } from 'node:path'
import { expect, test } from 'vitest'
import { Random } from '../../fixtures/simulate/random.ts'
import { readLines, REFERENCE_FOLDER } from '../../fixtures/testing/reference-files.ts'
import { searchTrix } from '../entries/client.ts'

test.each(['gencode_lncrna', 'short_prefix', 'tiny'])('%s.ix agrees with a scan of its text', async name => {
  const stem = join(REFERENCE_FOLDER, 'real/trix', name)
  const rows = readLines(`${stem}.txt`).map(line => line.trim().split(/\s+/))
  const random = new Random(5)
  for (let round = 0; round < 40; round++) {
    const words = random.shuffled(random.pick(rows).slice(1)).slice(0, 1 + random.below(2))
    const starts = words.map(word => word.slice(0, 1 + random.below(18)).toLowerCase())
    const expected = rows
      .filter(([, ...own]) => starts.every(start => own.some(word => word.toLowerCase().startsWith(start))))
      .map(([id]) => id)
    expect((await searchTrix(`${stem}.ix`, starts)).sort()).toEqual([...new Set(expected)].sort())
  }
})
