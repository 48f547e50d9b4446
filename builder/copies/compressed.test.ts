import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { meteredFetch } from '../../fixtures/hosts/metered-fetch.ts'
import { Random } from '../../fixtures/simulate/random.ts'
import { linesOf } from '../../fixtures/testing/lines-of.ts'
import {
  buildIndex,
  filesUnder,
  hosted,
  indexed,
  tempRoot,
  TINY,
  toLines,
  writeFiles,
} from '../../fixtures/testing/roots.ts'
import { modelRecord } from '../../fixtures/testing/scan-model.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { open as openInBrowser } from '../../shared/client.ts'
import { open, StaleIndexError } from '../entries/client.ts'
import { compressToBgzf } from '../compression/bgzf-stream.ts'
import { createDeflatePool } from '../compression/deflate-pool.ts'

const SCHEMA = 'trait,chr:pos'
const rows = (count, trait = 'T2D') =>
  Array.from({ length: count }, (_, pos) => ({ trait, chr: '8', pos, é: pos % 7 }))
const between = (records, start, end) => records.filter(({ pos }) => pos >= start && pos < end)

describe('BGZF', () => {
  test.each([37, 1000, 65_280])(
    'in blocks of %d bytes is indexed in place, and read in Node and as in a browser',
    async blockBytes => {
      const records = rows(3000)
      const halves = [toLines(records.slice(0, 1000)), toLines(records.slice(1000)).trim()]
      const file = Buffer.concat(halves.map(text => toBgzf(text, blockBytes)))
      const { root, db } = await indexed({ 'd/a.json.gz': file, 'd/a.json.gz.gzi': 'x' }, SCHEMA, {}, TINY)
      expect(filesUnder(root).filter(path => path.includes('copies'))).toEqual([])
      for (const client of [db, await openInBrowser(await hosted(root))]) {
        for (const [start, end] of [
          [0, 1],
          [990, 1010],
          [1500, 3000],
        ]) {
          expect(await client.query('t', ['T2D', `8:${start}-${end}`]).toArray()).toEqual(
            between(records, start, end),
          )
        }
        expect(await client.all('t').toArray()).toEqual(records)
      }
    },
  )

  test('a bad line has its number, and a cut or damaged block its place', async () => {
    const good = toBgzf(toLines(rows(3000)), 1000)
    const build = file => buildIndex(tempRoot({ 'd/a.json.gz': file }), SCHEMA, {}, TINY)
    await expect(build(toBgzf(`${toLines(rows(3000))}{`, 1000))).rejects.toThrow('d/a.json.gz, line 3001')
    await expect(build(good.subarray(0, -100))).rejects.toThrow(/block at byte [\d,]+ is cut off/)
    for (let at = 6000; at < 6300; at += 13) {
      const outcome = await build(good.with(at, good[at] ^ 0x55)).then(
        report => report.indexes[0].records,
        error => error.message,
      )
      // Some header bytes, such as the time, mean nothing.
      expect(String(outcome)).toMatch(/^3000$|d\/a.json.gz: the compressed block/)
    }
  })

  test('a wrong CRC is caught by both inflaters', async () => {
    const file = toBgzf(toLines(rows(10)))
    const { root, db } = await indexed({ 'd/a.json.gz': file }, SCHEMA)
    writeFiles(root, { 'd/a.json.gz': file.with(-36, file.at(-36) ^ 1) })
    for (const client of [db, await openInBrowser(await hosted(root))]) {
      await expect(client.query('t', ['T2D', '8']).toArray()).rejects.toThrow(StaleIndexError)
    }
  })

  test('a part and its compressed twins give each record once', async () => {
    const text = toLines(rows(5))
    const files = {
      'd/a.json': text,
      'd/a.json.gz': toBgzf(text),
      'd/a.json.snappy': 'x',
      'd/b.json.gz': toBgzf(text),
    }
    expect(await (await indexed(files, SCHEMA)).db.count('t', ['T2D', '8'])).toBe(10)
  })
})

describe('copies', () => {
  test.each([1, 2])(
    'plain gzip is copied once, with %d workers, and keeps its place in the order',
    async workers => {
      const big = rows(60_000)
      const files = {
        'd/a.json': rows(2),
        'd/b.json.gz': gzipSync(toLines(big)),
        'd/c.json': rows(3),
        'd/d.json.gz': gzipSync(toLines(big)),
      }
      const { root, db, report } = await indexed(files, SCHEMA, { workers })
      expect(report.notes).toEqual([expect.stringMatching(/BGZF copy of 2 files.*gzip/)])
      expect(await db.query('t', ['T2D', '8:1-5']).toArray()).toEqual(
        [rows(2), big, rows(3), big].flatMap(part => between(part, 1, 5)),
      )
      const copy = filesUnder(root).find(path => path.includes('copies'))
      expect(gunzipSync(readFileSync(join(root, copy))).toString()).toBe(toLines(big))
      expect(await buildIndex(root, SCHEMA)).toMatchObject({ notes: [], indexes: [{ changed: false }] })
    },
  )

  test.each([
    [
      'd/a.json.gz',
      gzipSync(toLines(rows(900))).subarray(0, 900),
      /d\/a.json.gz: the gzip data is damaged or cut off/,
    ],
    ['d/a.json.gz', gzipSync(`${toLines(rows(9))}oops`), /d\/a.json.gz, line 10/],
    ['d/a.json.snappy', 'x', /snappy compression cannot be read/],
    ['d/a.json.lz4', 'x', /lz4 compression cannot be read/],
  ])('bad file %# is named', async (path, content, message) => {
    await expect(buildIndex(tempRoot({ [path]: content }), SCHEMA)).rejects.toThrow(message)
  })

  test('compression takes in text only as fast as its output is taken', async () => {
    let given = 0
    function* text() {
      while (++given < 1000) yield new Uint8Array(1024 * 1024)
    }
    const output = compressToBgzf(text(), createDeflatePool(2))
    await output.next()
    await output.return()
    expect(given).toBeLessThan(40)
  })
})

describe('--pack', () => {
  test('cures shuffled data, whatever its compression', async () => {
    const records = ['BMI', 'T2D'].flatMap(trait => rows(10_000, trait))
    const [a, b, c] = [0, 1, 2].map(part =>
      toLines(new Random(1).shuffled(records).filter((_, i) => i % 3 === part)),
    )
    const warnings = []
    const files = { 'd/a.json': a.trim(), 'd/b.json.gz': gzipSync(b), 'd/c.json.gz': toBgzf(c) }
    const { root, db } = await indexed(
      files,
      SCHEMA,
      { pack: true, workers: 2, onWarning: text => warnings.push(text) },
      { taskBytes: 200_000, spillBytes: 100_000, mergePages: 16 },
    )
    expect(warnings).toEqual([])
    expect(await db.all('t').toArray()).toEqual(records)
    const meter = meteredFetch()
    const remote = await open(await hosted(root), { fetch: meter.fetch })
    expect(await remote.query('t', ['T2D', '8:5000-5100']).toArray()).toEqual(
      between(rows(10_000), 5000, 5100),
    )
    expect(meter.requests.length).toBeLessThanOrEqual(4)
  })

  test.each(['k|alt', 'group,k,chr:start-end'])(
    'keeps every record under %s, and ties in their order',
    async schema => {
      const random = new Random(3)
      const records = Array.from({ length: 400 }, () => modelRecord(random))
      const files = { 'd/a.json': records.slice(0, 150), 'd/b.json': records.slice(150) }
      const [plain, packed] = [
        await indexed(files, schema),
        await indexed(files, schema, { pack: true }, TINY),
      ]
      expect((await linesOf(packed.db.all('t'))).sort()).toEqual((await linesOf(plain.db.all('t'))).sort())
      const args = schema === 'k|alt' ? ['t2d'] : ['x', 't2d', '1']
      const [found, expected] = [
        await linesOf(packed.db.query('t', args)),
        await linesOf(plain.db.query('t', args)),
      ]
      expect(found.toSorted()).toEqual(expected.toSorted())
      const { db } = await indexed(files, 'group', { pack: true }, TINY)
      expect(await linesOf(db.query('t', ['x']))).toEqual(
        records.filter(({ group }) => /x/i.test(group)).map(one => JSON.stringify(one)),
      )
    },
  )

  test('packs again only the folders that changed, and names a bad line in its original', async () => {
    const { root } = await indexed({ 'd/x/a.json': rows(5, 'x'), 'd/y/a.json': rows(5, 'y') }, SCHEMA, {
      pack: true,
    })
    writeFiles(root, { 'd/y/b.json': `${toLines(rows(2))}}` })
    await expect(buildIndex(root, SCHEMA, { pack: true })).rejects.toThrow('d/y/b.json, line 3')
    rmSync(join(root, 'd/y/b.json'))
    writeFiles(root, { 'd/z/a.json': rows(5, 'z') })
    expect((await buildIndex(root, SCHEMA, { pack: true })).notes).toEqual([
      expect.stringContaining('Packed 1 folder '),
    ])
    expect(await (await open(root)).match('t', ['*'])).toEqual(['x', 'y', 'z'])
  })
})
