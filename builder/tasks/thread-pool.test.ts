import { expect, test } from 'vitest'
import { Random } from '../../fixtures/simulate/random.ts'
import { linesOf } from '../../fixtures/testing/lines-of.ts'
import { tempRoot, TINY } from '../../fixtures/testing/roots.ts'
import { runBuild } from '../build/build.ts'
import { open } from '../entries/client.ts'

const random = new Random(1)
const lines = Array.from({ length: 2000 }, (_, n) => JSON.stringify({ k: `k${random.below(20)}`, n }))

async function build(text, workers) {
  const root = tempRoot({ 'd/a.json': text.join('\n') })
  await runBuild(root, { name: 't', prefix: 'd', schema: 'k', workers }, { tuning: TINY, mayBlock: true })
  return open(root)
}

test.each([2, 3])(
  'the main thread and its threads, %i in all, answer as a plain scan does',
  async workers => {
    const db = await build(lines, workers)
    for (let k = 0; k < 20; k++)
      expect(await linesOf(db.query('t', [`k${k}`]))).toEqual(lines.filter(line => line.includes(`"k${k}"`)))
  },
)

test('the first bad line is the one reported, whichever thread meets it', async () => {
  const harmed = lines.map((line, i) => (i >= 1200 && i % 100 === 0 ? line.slice(0, -1) : line))
  await expect(build(harmed, 2)).rejects.toThrow(/\b1,?201\b/)
})
