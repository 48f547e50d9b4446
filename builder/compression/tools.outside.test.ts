import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import {
  associationLine,
  simulateAssociations,
  simulateVariants,
} from '../../fixtures/simulate/associations.ts'
import { linesOf } from '../../fixtures/testing/lines-of.ts'
import { buildIndex, filesUnder, indexed, tempRoot } from '../../fixtures/testing/roots.ts'

const SCHEMA = 'phenotype,chromosome:position'
const LINES = Array.from(
  simulateAssociations(simulateVariants(12_000), { name: 'T2D', samples: 1000, peaks: {} }, 1),
  associationLine,
)
const tool = (command, input) => execFileSync(command[0], command.slice(1), { input, maxBuffer: 1e8 })
// Two streams end to end, as Hadoop and parallel compressors write.
const compress = command =>
  Buffer.concat([LINES.slice(0, 9000), LINES.slice(9000)].map(part => tool(command, `${part.join('\n')}\n`)))

const TOOLS = [
  ['gz', ['gzip']],
  ['gz', ['bgzip']],
  ['zst', ['zstd', '-q']],
  ['zst', ['zstd', '-q', '-19', '--no-check']],
  ['bz2', ['bzip2']],
]

test.each(TOOLS)('a .%s file from %j gives the plain answers', async (extension, command) => {
  const { db } = await indexed(
    { [`d/a.json.${extension}`]: compress(command) },
    SCHEMA,
    {},
    { taskBytes: 300_000 },
  )
  expect(await linesOf(db.query('t', ['T2D', '8']))).toEqual(
    LINES.filter(line => line.includes('"chromosome":"8"')),
  )
  expect(await linesOf(db.all('t'))).toEqual(LINES)
})

test.each(TOOLS)('a cut-off .%s file from %j fails the build', async (extension, command) => {
  const whole = compress(command)
  for (const length of [40, whole.length >> 1, whole.length - 30, whole.length - 2]) {
    const root = tempRoot({ [`d/a.json.${extension}`]: whole.subarray(0, length) })
    await expect(buildIndex(root, SCHEMA), `at ${length}`).rejects.toThrow(/cut off|not BGZF/)
  }
})

test('a zstd file with a wrong checksum fails the build', async () => {
  const whole = compress(['zstd', '-q'])
  const root = tempRoot({ 'd/a.json.zst': whole.with(-1, whole.at(-1) ^ 1) })
  await expect(buildIndex(root, SCHEMA)).rejects.toThrow('damaged')
})

test('zstd frames may be tiny, empty or skippable', async () => {
  const skippable = Buffer.from('502a4d18020000006869', 'hex')
  const frames = ['{"k":1}\n', '', '{"k":2}'].map(text => tool(['zstd', '-q'], text))
  const { db } = await indexed({ 'd/a.json.zst': Buffer.concat([skippable, ...frames]) }, 'k')
  expect(await db.match('t', ['*'])).toEqual(['1', '2'])
})

test('htslib reads our BGZF by block', async () => {
  const { root } = await indexed({ 'd/a.json': LINES.join('\n') }, SCHEMA, { pack: true })
  const copy = join(
    root,
    filesUnder(root).find(path => path.endsWith('.gz')),
  )
  tool(['bgzip', '--reindex', copy])
  expect(tool(['bgzip', '-b', '1000000', '-s', '500', copy]).toString()).toBe(
    LINES.join('\n').slice(1_000_000, 1_000_500),
  )
})
