import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join, resolve } from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { startMoto } from '../../fixtures/hosts/moto.ts'
import { sparkSubmit } from '../../fixtures/spark/local-spark.ts'
import { BUILD_BIN } from '../../fixtures/testing/commands.ts'
import { indexBytes } from '../../fixtures/testing/index-bytes.ts'
import { filesUnder, tempRoot, TINY, toLines, writeFiles } from '../../fixtures/testing/roots.ts'
import { runBuild } from '../build/build.ts'
import { open } from '../entries/client.ts'

const JOB = resolve('builder/spark/static_bioindex.py')
const PHENOTYPES = ['T2D', 'HP:0001 a/b', 'Sjögren 50%+#=']
const RECORDS = Array.from({ length: 600 }, (_, i) => ({
  phenotype: PHENOTYPES[i % 3],
  chromosome: ['1', '10', '2', 'X'][i % 4],
  position: 1 + ((i * 7919) % 10_007),
  varId: `v${i}`,
  dbSNP: `rs${(i * 31) % 211}`,
}))
const LOCUS = 'phenotype,chromosome:position'
const TUNING = { ...TINY, taskBytes: 20_000, mergePages: 24, spillBytes: 100_000, pageBytes: 100 }
const SMALL = { prefix: 'small', schema: 'varId' }

const BUILDS = {
  sorted: { options: { prefix: 'sorted', schema: LOCUS }, tuning: TUNING },
  ids: {
    options: { prefix: 'sorted', schema: 'varId|dbSNP', workers: 2 },
    tuning: TUNING,
    trouble: 'repeat',
  },
  gzipped: { options: { prefix: 'gzipped', schema: LOCUS, workers: 2 }, trouble: 'repeat' },
  packed: { options: { prefix: 'partitioned', schema: 'dbSNP', pack: true, workers: 2 }, trouble: 'repeat' },
  partitioned: { options: { prefix: 'partitioned', schema: LOCUS, case_sensitive: true, pack: false } },
  bad: { options: { prefix: 'bad', schema: 'varId', workers: 2 }, tuning: TUNING },
  crash: { options: SMALL, trouble: 'crash' },
  version: { options: SMALL, trouble: 'version' },
  unwritable: { options: SMALL, trouble: 'unwritable' },
  wrong: { options: { prefix: 'small' } },
}

let root, outcomes

// Spark takes long to start, so one session does all of these builds.
beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "bioindex spark's "))
  writeFiles(root, {
    'source.json': RECORDS,
    'small/a.json': RECORDS.slice(0, 5),
    'bad/part 0.json': `${toLines(RECORDS)}{"varId":\n${toLines(RECORDS.slice(0, 9))}`,
  })
  // The package too lies under a path that needs quoting.
  const installed = join(root, 'package')
  for (const path of ['dist', 'package.json', 'builder/spark/static_bioindex.py'])
    cpSync(path, join(installed, path), { recursive: true })
  symlinkSync(resolve('node_modules'), join(installed, 'node_modules'))
  mkdirSync(join(root, 'bin'))
  symlinkSync(resolve('fixtures/spark/troubled-node.sh'), join(root, 'bin/node'))
  const env = {
    PATH: join(root, 'bin') + delimiter + process.env.PATH,
    PYTHONPATH: join(installed, 'builder/spark'),
    REAL_NODE: process.execPath,
    TEST_ROOT: root,
  }
  const script = [resolve('fixtures/spark/pipeline.py'), root, JSON.stringify(BUILDS)]
  const { status, stdout, stderr } = await sparkSubmit(script, { cwd: root, env })
  if (status !== 0) throw new Error(stdout + stderr)
  outcomes = JSON.parse(readFileSync(join(root, 'outcomes.json'), 'utf8'))
}, 900_000)
afterAll(() => rmSync(root, { recursive: true, force: true }))

async function expectPlainScan(db, name, args, keep) {
  const found = []
  for await (const record of db.query(name, args)) found.push(record)
  const byId = records => records.toSorted((a, b) => a.varId.localeCompare(b.varId))
  expect(found.length).toBeGreaterThan(0)
  expect(byId(found)).toEqual(byId(RECORDS.filter(keep)))
}

test.each([
  ['sorted', /^part-00002.*\.json$/],
  ['gzipped', /^part-.*\.json\.gz$/],
  ['partitioned', /^phenotype=HP%3A0001 a%2Fb\/part-/],
])('the %s JSON that Spark writes answers as a plain scan does', async (name, fileName) => {
  expect(filesUnder(join(root, name))).toContainEqual(expect.stringMatching(fileName))
  expect(outcomes[name]).toBeNull()
  await runBuild(root, { name: `local-${name}`, prefix: name, schema: LOCUS })
  const db = await open(root)
  for (const index of [name, `local-${name}`]) {
    expect(await db.count(index)).toBe(RECORDS.length)
    for (const phenotype of PHENOTYPES) {
      for (const chromosome of ['1', '10', 'X']) {
        const keep = r =>
          r.phenotype === phenotype && r.chromosome === chromosome && r.position >= 2000 && r.position < 7000
        await expectPlainScan(db, index, [phenotype, `${chromosome}:2000-7000`], keep)
      }
    }
  }
})

test('the job packs data', async () => {
  expect(outcomes.packed).toBeNull()
  await expectPlainScan(await open(root), 'packed', ['rs31'], r => r.dbSNP === 'rs31')
})

test('tasks that are repeated or lost do no harm', async () => {
  expect(outcomes.ids).toBeNull()
  expect(existsSync(join(root, 'lost-once'))).toBe(true)
  const db = await open(root)
  for (const id of ['v0', 'v599', 'rs31'])
    await expectPlainScan(db, 'ids', [id], r => [r.varId, r.dbSNP].includes(id))
})

test.each([
  ['sorted', 2],
  ['ids', 1],
])("the job's index %s has the same bytes as the local builder's", async (name, arity) => {
  const fromSpark = await indexBytes(root, name, arity)
  expect(Object.keys(fromSpark.files)).toContain('pages-2.bin')
  const report = await runBuild(root, { name, ...BUILDS[name].options, rebuild: true }, { tuning: TUNING })
  expect(report.indexes[0].scannedBytes).toBeGreaterThan(2 * TUNING.taskBytes)
  expect(fromSpark).toEqual(await indexBytes(root, name, arity))
})

test.each([
  ['bad', 1, /^bad\/part 0\.json, line 601: /],
  ['crash', 1, /^A Spark task failed: the task runner ended with status 9\./],
  ['version', 1, /0\.0\.1, but a Spark executor has/],
  ['unwritable', 1, /^A Spark task failed: Cannot write .*index\.html/],
  ['wrong', 2, /schema/],
])('the build %s fails with its cause, and publishes nothing', async (name, status, message) => {
  expect(outcomes[name]).toEqual({ status, message: expect.stringMatching(message) })
  expect(filesUnder(join(root, '_index/heads')).filter(path => path.startsWith(`${name}.`))).toEqual([])
})

test('spark-submit runs a copy of the job on a bucket, with the command from the PATH', async () => {
  const moto = await startMoto()
  onTestFinished(() => moto.close())
  await moto.createBucket('portal')
  await moto.put('portal', 'my root/d/a.json', toLines(RECORDS))
  const cwd = tempRoot({
    'a/b/static_bioindex.py': readFileSync(JOB),
    'build-static-index': `#!/bin/sh\nexec node '${BUILD_BIN}' "$@"\n`,
  })
  chmodSync(join(cwd, 'build-static-index'), 0o755)
  const flags = ['--name', 't', '--prefix', 'd', '--schema', 'varId|dbSNP']
  const { status, stdout, stderr } = await sparkSubmit(
    ['a/b/static_bioindex.py', 's3a://portal/my root', ...flags],
    {
      cwd,
      env: { PATH: cwd + delimiter + process.env.PATH },
    },
  )
  expect(status, stdout + stderr).toBe(0)
  await expectPlainScan(await open('s3://portal/my root'), 't', ['rs31'], r => r.dbSNP === 'rs31')
})
