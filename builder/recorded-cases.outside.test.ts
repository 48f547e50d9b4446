import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { folderHandler, listen } from '../fixtures/hosts/test-host.ts'
import { buildCaseRoot, hashLines, readCases } from '../fixtures/testing/case-root.ts'
import { linesOf } from '../fixtures/testing/lines-of.ts'
import { CASES_FOLDER, readLines } from '../fixtures/testing/reference-files.ts'
import { filesUnder } from '../fixtures/testing/roots.ts'
import { open as openInBrowser } from '../shared/client.ts'
import { open, UsageError } from './entries/client.ts'

// Forms that Bio-Index refuses and we answer, each beside a form that it accepts.
const SAME_AS = {
  'genes/query/error-chromosome-only': ['8:0-250000000'],
  'genes/query/error-open-end': ['8:1000-250000000'],
  'genes/query/error-space': ['8:1000-2000'],
  'genes/query/error-exponent': ['8:1000000-2000000'],
}

const unordered = keys => keys.map(key => JSON.stringify(key)).sort()

function linesOnScaffold() {
  const folder = join(CASES_FOLDER, 'data/associations')
  const lines = filesUnder(folder).flatMap(path => readLines(join(folder, path)))
  return lines.filter(line => {
    const { phenotype, chromosome, position } = JSON.parse(line)
    return phenotype === 'T2D' && chromosome === 'GL000192.1' && position >= 1 && position < 10_000
  })
}

async function answer(db, { op, index, q, arity, columns }) {
  if (op === 'count') return { count: await db.count(index, q) }
  if (op === 'match') return { keys: unordered(await db.match(index, q)) }
  if (op === 'keys') return { keys: unordered(await db.keys(index, arity, { columns })) }
  return hashLines(await linesOf(op === 'all' ? db.all(index) : db.query(index, q)))
}

describe.each([
  ['default sizes', {}],
  ['small pages', { runBytes: 500, pageBytes: 200, taskBytes: 100_000, mergePages: 32, filesPerPage: 2 }],
])('%s', (_, tuning) => {
  let root, host
  const clients = {}
  beforeAll(async () => {
    root = await buildCaseRoot(tuning)
    host = await listen(folderHandler(root))
    clients.folder = await open(root)
    clients.http = await openInBrowser(host.url)
  })
  afterAll(async () => {
    await host.close()
    rmSync(root, { recursive: true })
  })

  describe.each(['folder', 'http'])('from %s', kind => {
    test.each(readCases().map(recorded => [recorded.id, recorded]))('%s', async (id, recorded) => {
      const db = clients[kind]
      const { error, keys } = recorded.expect
      let expected = keys ? { keys: unordered(keys) } : recorded.expect
      if (SAME_AS[id]) expected = await answer(db, { ...recorded, q: SAME_AS[id] })
      else if (id === 'associations/query/error-contig') expected = hashLines(linesOnScaffold())
      else if (error) expected = expect.any(UsageError)
      expect(await answer(db, recorded).catch(thrown => thrown)).toEqual(expected)
    })
  })
})
