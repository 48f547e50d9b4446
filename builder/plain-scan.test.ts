import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { Random } from '../fixtures/simulate/random.ts'
import { linesOf } from '../fixtures/testing/lines-of.ts'
import { buildIndex, tempRoot, TINY, writeFiles } from '../fixtures/testing/roots.ts'
import {
  modelFold,
  modelHasKeys,
  modelKey,
  modelKeys,
  modelOverlaps,
  modelRecord,
} from '../fixtures/testing/scan-model.ts'
import { openEngine } from './node-engine.ts'
import { open } from './entries/client.ts'

const SCHEMAS = [
  'k',
  'k|alt,group',
  'chr:start',
  'chr:start-end',
  'k,chr:start',
  'group,k|alt,chr:start-end',
  'group,id=$chr@$pos*',
]

function modelFiles(random, isSorted) {
  const records = Array.from({ length: 500 }, () => modelRecord(random))
  const rank = ({ group, k, chr, start }) => JSON.stringify([group, k, chr, String(start).padStart(16)])
  if (isSorted) records.sort((a, b) => (rank(a) < rank(b) ? -1 : 1))
  const cuts = [0, ...Array.from({ length: 4 }, () => random.below(records.length)).sort((a, b) => a - b)]
  return Object.fromEntries(cuts.map((cut, i) => [`d/p${2 * i}.json`, records.slice(cut, cuts[i + 1])]))
}

async function expectSameAsScan(root, files, schema, caseSensitive, random) {
  const db = await open(root, { cacheBytes: 20_000 })
  const records = Object.keys(files)
    .sort()
    .flatMap(path => files[path])
  const values = records.map(record => modelKeys(record, schema))
  const usable = records.filter((_, i) => values[i])
  const fold = key => modelFold(key, caseSensitive)
  const keyCount = values.find(Boolean).length
  expect(await linesOf(db.all('t'))).toEqual(records.map(record => JSON.stringify(record)))
  expect(await db.count('t')).toBe(records.length)

  for (let i = 0; i < 30; i++) {
    const seed = random.pick(usable)
    const keys = modelKeys(seed, schema).map(own => (i % 5 ? random.pick(own) : String(modelKey(random))))
    const start = i % 2 ? Number(seed.start) : random.below(1000)
    const region = { chr: String(seed.chr), start, end: start + 1 + random.below(random.pick([1, 30, 2000])) }
    let [args, isPlaced] = [keys, () => true]
    if (schema.includes('=')) [args, isPlaced] = [[...keys, seed.id], record => record.id === seed.id]
    else if (schema.includes('chr')) {
      if (i % 7 === 0) Object.assign(region, { start: -1, end: Infinity })
      args = [...keys, i % 7 ? `${region.chr}:${region.start}-${region.end}` : region.chr]
      isPlaced = record => modelOverlaps(record, schema, region)
    }
    const expected = records.filter(
      (record, n) => modelHasKeys(values[n], keys, caseSensitive) && isPlaced(record),
    )
    const lines = expected.map(record => JSON.stringify(record))
    expect(await linesOf(db.query('t', args))).toEqual(lines)
    expect(await linesOf(db.query('t', args, { limit: i }))).toEqual(lines.slice(0, i))
    expect(await db.count('t', args)).toBe(lines.length)
    if (keyCount === 0) continue

    const whole = keys.slice(0, random.below(keyCount))
    const prefix = Array.from(keys[whole.length]).slice(0, random.below(4)).join('').replace(/^_$/, '__')
    const candidates = values
      .filter(own => modelHasKeys(own, whole, caseSensitive))
      .flatMap(own => own[whole.length])
    const matches = await db.match('t', [...whole, prefix])
    const folded = [...new Set(candidates.map(fold))].filter(key => key.startsWith(fold(prefix)))
    expect(matches.map(fold).sort()).toEqual(folded.sort())
    expect(values.flatMap(own => own?.[whole.length])).toEqual(expect.arrayContaining(matches))
    const caseless = matches.map(key => Buffer.from(modelFold(key, false)))
    expect(caseless).toEqual(caseless.toSorted((a, b) => a.compare(b)))
    expect(await db.match('t', [...whole, prefix], { limit: 3 })).toEqual(matches.slice(0, 3))
  }

  if (keyCount === 0) return
  const product = own =>
    own.reduce((tuples, part) => tuples.flatMap(tuple => part.map(key => [...tuple, key])), [[]])
  const distinct = tuples => tuples.map(tuple => JSON.stringify(tuple.map(fold))).sort()
  const listed = await db.keys('t', schema.split(',').length)
  expect(distinct(listed)).toEqual([...new Set(distinct(values.filter(Boolean).flatMap(product)))])
}

const cases = SCHEMAS.flatMap(schema => [
  [schema, 'sorted', false],
  [schema, 'shuffled', false],
  [schema, 'shuffled', true],
])

test.each(cases.map((one, seed) => [...one, seed]))(
  '%s on %s data, case-sensitive %s, answers as a plain scan does',
  async (schema, order, caseSensitive, seed) => {
    const random = new Random(seed)
    const files = modelFiles(random, order === 'sorted')
    const root = tempRoot(files)
    await buildIndex(root, schema, { caseSensitive, workers: seed % 6 ? 1 : 2 }, TINY)
    const { head } = await (await openEngine(root)).directory.lowestIndex('t', 0)
    expect(head.height).toBeGreaterThanOrEqual(3)
    await expectSameAsScan(root, files, schema, caseSensitive, random)

    const changes = {
      'd/p3.json': files['d/p0.json'].slice(0, 40),
      'd/p6.json': random.shuffled(files['d/p6.json']),
    }
    writeFiles(root, changes)
    const gone = random.pick(['d/p0.json', 'd/p2.json', 'd/p8.json'])
    rmSync(join(root, gone))
    delete files[gone]
    await buildIndex(root, schema, { caseSensitive }, TINY)
    await expectSameAsScan(root, { ...files, ...changes }, schema, caseSensitive, random)
  },
)
