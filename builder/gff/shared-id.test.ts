import { join } from 'node:path'
import { expect, test } from 'vitest'
import { gff3, streamed } from '../../fixtures/testing/gff-stream.ts'
import { tempRoot } from '../../fixtures/testing/roots.ts'
import { readGff } from '../../shared/gff/read-gff.ts'

const matches = (count: number): string =>
  gff3(...Array.from({ length: count }, (_, i) => `c s match ${i + 1} ${i + 1} . + . ID=m`))

test.each([1, 3, 200])('each of %i lines with one ID has the others as co-features', async count => {
  const models = []
  for await (const item of readGff(new Blob([matches(count)])))
    if (item.kind === 'model') models.push(item.features)
  expect(models.map(model => model.length)).toEqual([count])
  const starts = features => features.map(({ start }) => start)
  for (const feature of models[0])
    expect(starts(feature.coFeatures)).toEqual(starts(models[0].filter(other => other !== feature)))
})

test('tidy takes 40,000 lines with one ID, whose lists would fill 12 GB', async () => {
  const { text, error } = await streamed(join(tempRoot({ 'a.gff3': matches(40_000) }), 'a.gff3'))
  expect(error).toBeUndefined()
  expect(text.match(/\tID=match1\n/g)).toHaveLength(40_000)
})
