import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { describeFeature, modelTexts, parseModels } from '../../fixtures/testing/annotation-models.ts'
import { REFERENCE_FOLDER } from '../../fixtures/testing/reference-files.ts'
import { indexed } from '../../fixtures/testing/roots.ts'
import { openAnnotation } from '../entries/gff.ts'

const FOLDER = join(REFERENCE_FOLDER, 'real/gff3')

test.each(readdirSync(FOLDER))(
  'each model of %s, by ID and by region, is that of a whole parse',
  async name => {
    const { root } = await indexed({ [`d/${name}`]: readFileSync(join(FOLDER, name)) }, undefined)
    const annotation = await openAnnotation(root, 't')
    const models = await parseModels(join(FOLDER, name))
    const features = models.flat()
    expect(models.length).toBeGreaterThan(0)
    expect(await modelTexts(annotation.region('*'))).toEqual(await modelTexts(models))

    for (const model of models) {
      for (const id of new Set([model[0].id, model.at(-1).id].filter(Boolean))) {
        const expected = features.filter(feature => feature.id === id)
        expect((await annotation.get(id)).map(describeFeature)).toEqual(expected.map(describeFeature))
      }
      const { seqid, end } = model.at(-1)
      const circle = features.find(one => one.seqid === seqid && one.attributes.has('Is_circular'))
      const covers = one =>
        one.seqid === seqid && [end, end + (circle?.end ?? 0)].some(at => one.start <= at && at <= one.end)
      expect(await modelTexts(annotation.region(`${seqid}:${end}-${end}`))).toEqual(
        await modelTexts(models.filter(other => other.some(covers))),
      )
    }
  },
)
