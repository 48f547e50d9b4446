import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { meteredFetch } from '../../fixtures/hosts/metered-fetch.ts'
import { simulateGeneModels } from '../../fixtures/simulate/annotation.ts'
import { Random } from '../../fixtures/simulate/random.ts'
import { describeFeature, modelTexts, parseModels } from '../../fixtures/testing/annotation-models.ts'
import { buildIndex, hosted, indexed, tempRoot, TINY } from '../../fixtures/testing/roots.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { headPath } from '../../shared/format/paths.ts'
import { readHeadSlot } from '../build/heads.ts'
import { InputError, StaleIndexError, UsageError } from '../entries/client.ts'
import { openAnnotation } from '../entries/gff.ts'
import { openStore } from '../stores/open-store.ts'
import { findGarbage, removeFiles } from '../upkeep/gc.ts'
import { verifyIndex } from '../upkeep/verify.ts'

const line = (type, start, end, attributes, seqid = 'c') =>
  [seqid, '.', type, start, end, '.', '+', '.', attributes].join('\t')
const gff = (...lines) => `##gff-version 3\n${lines.join('\n')}\n`
const idsIn = async models => (await modelTexts(models)).map(text => /ID=(\w+)/.exec(text)[1])

async function annotated(files, options, tuning) {
  const warnings = []
  const { root } = await indexed(
    files,
    undefined,
    { onWarning: text => warnings.push(text), ...options },
    tuning,
  )
  return { root, warnings, annotation: await openAnnotation(root, 't') }
}

async function verify(root) {
  const [store, path] = [await openStore(root), headPath('t', 1)]
  return verifyIndex(store, (await readHeadSlot(store, path)).head, path, () => {})
}

const GENES = [...simulateGeneModels(new Random(1), 60)]
const SHUFFLED = gff(...new Random(2).shuffled(GENES.flat()))
const LAYOUTS = {
  'in order, with ###': ['d/a.gff3', gff(...GENES.flatMap(lines => [...lines, '###']))],
  shuffled: ['d/a.gff3', SHUFFLED],
  'with CRLF and no last newline': [
    'd/a.gff3',
    gff(...GENES.flat())
      .replaceAll('\n', '\r\n')
      .trimEnd(),
  ],
  'in small BGZF blocks': ['d/a.gff3.gz', toBgzf(gff(...GENES.flat()), 900)],
  'shuffled and gzipped': ['d/a.gff3.gz', gzipSync(SHUFFLED)],
}

test.each(Object.keys(LAYOUTS))('models of a file %s equal those of a whole parse', async layout => {
  const [path, content] = LAYOUTS[layout]
  const { root, annotation } = await annotated({ [path]: content }, {}, { inlineBytes: TINY.inlineBytes })
  const models = await parseModels(join(root, path))
  expect(await modelTexts(annotation.region('*'))).toEqual(await modelTexts(models))
  const random = new Random(3)
  for (let probe = 0; probe < 15; probe++) {
    const model = random.pick(models)
    const { id, seqid, end } = random.pick(model)
    const described = features => features.map(describeFeature)
    expect(described(await annotation.get(id))).toEqual(described(model.filter(one => one.id === id)))
    const name = model[0].attributes.get('gene_name')[0].toLowerCase()
    expect(described(await annotation.get(name))).toEqual(described([model[0]]))
    const [from, type] = [end + random.below(2), random.pick([undefined, 'exon', 'tRNA'])]
    const isHit = one =>
      one.seqid === seqid && one.start <= from + 99 && one.end >= from && (type ?? one.type) === one.type
    expect(await modelTexts(annotation.region(`${seqid}:${from}-${from + 99}`, { type }))).toEqual(
      await modelTexts(models.filter(other => other.some(isHit))),
    )
  }
  expect(await annotation.get('nothing')).toEqual([])
  expect(await verify(root)).toEqual([])
})

test('chromosome-long features do not make a small query large', async () => {
  const lines = Array.from({ length: 20_000 }, (_, i) =>
    line(i % 4000 ? 'gene' : 'region', i * 1000 + 1, i % 4000 ? i * 1000 + 500 : 2e7, `ID=f${i}`),
  )
  const url = await hosted((await annotated({ 'd/a.gff3': gff(...lines) })).root)
  const meter = meteredFetch()
  const annotation = await openAnnotation(url, 't', { fetch: meter.fetch })
  expect(await idsIn(annotation.region('c:5000001-5000002'))).toEqual(['f0', 'f4000', 'f5000'])
  expect(meter.roundTrips).toBeLessThanOrEqual(5)
  expect(meter.requests.length).toBeLessThanOrEqual(12)
  expect(meter.bytes).toBeLessThan(40_000)
})

test('a feature across the origin is found from both sides, only on a circular sequence', async () => {
  const across = [line('gene', 90, 110, 'ID=a'), line('gene', 90, 110, 'ID=b', 'd')]
  const { annotation } = await annotated({
    'd/a.gff3': gff(...across, line('region', 1, 100, 'Is_circular=true')),
  })
  const found = text => idsIn(annotation.region(text, { type: 'gene' }))
  expect(await Promise.all(['c:10', 'c:11-89', 'c:1-90', 'd:10'].map(found))).toEqual([['a'], [], ['a'], []])
  await expect(found('e:1-2')).rejects.toThrow(UsageError)
})

test('GTF gets the gene and transcript that it implies', async () => {
  const exons = [10, 50].map(start =>
    line('exon', start, start + 9, 'gene_id "g"; transcript_id "t"; gene_name "N";'),
  )
  const { annotation, warnings } = await annotated({ 'd/a.gtf': `${exons.join('\n')}\n` })
  const [gene, other] = await annotation.get('n')
  expect([gene.flatten().map(({ type }) => type), other]).toEqual([
    ['gene', 'transcript', 'exon', 'exon'],
    undefined,
  ])
  expect(await idsIn(annotation.region('c:30', { type: 'gene' }))).toEqual(['g'])
  expect(warnings).toEqual([])
})

test('IDs do not join models across files, and an exact ID goes before a name', async () => {
  const text = gff(line('gene', 1, 9, 'ID=g;Alias=x,y'), line('exon', 1, 9, 'Parent=g;Name=g'))
  const { annotation } = await annotated({ 'd/a.gff3': text, 'd/b.gff3': text })
  for (const name of ['g', 'Y'])
    expect((await annotation.get(name)).map(({ children }) => children.length)).toEqual([1, 1])
})

test('bad lines and dangling parents warn, and a cycle fails only its own model', async () => {
  const { annotation, warnings } = await annotated({
    'd/a.gff3': gff(
      line('gene', 1, 9, 'ID=a;Parent=b'),
      line('gene', 1, 9, 'ID=b;Parent=a'),
      line('exon', 20, 29, 'ID=e;Parent=gone'),
      line('exon', 40, 30, 'ID=backwards'),
    ),
  })
  expect(warnings.join('\n')).toMatch(/malformed.*line 5[^]*names no feature.*line 4/)
  expect(await idsIn(annotation.region('c:10-'))).toEqual(['e'])
  await expect(annotation.get('a')).rejects.toThrow(InputError)
})

test('changed data is an error until a rebuild, whose models survive gc', async () => {
  const { root, annotation } = await annotated({ 'd/a.gff3': gff(line('gene', 1, 9, 'ID=g;Name=old')) })
  const path = join(root, 'd/a.gff3')
  writeFileSync(path, readFileSync(path, 'utf8').replace('old', 'new'))
  await expect(annotation.get('g')).rejects.toThrow(StaleIndexError)
  expect((await verify(root)).join()).toMatch(/gene models do not match/)
  await buildIndex(root, undefined)
  const store = await openStore(root)
  await removeFiles(store, await findGarbage(store, 0))
  expect((await (await openAnnotation(root, 't')).get('new')).map(({ id }) => id)).toEqual(['g'])
})

test('an index with no models says so', async () => {
  const root = tempRoot({ 'd/a.json': [{ id: 1 }] })
  await buildIndex(root, 'id')
  await expect((await openAnnotation(root, 't')).get('g')).rejects.toThrow(/no gene models/)
})

test('GTF with one gene_id on two sequences has a gene on each', async () => {
  const exons = [
    line('exon', 10, 19, 'gene_id "g"; transcript_id "t";', 'X'),
    line('exon', 50, 59, 'gene_id "g"; transcript_id "t";', 'Y'),
  ]
  const { annotation } = await annotated({ 'd/a.gtf': `${exons.join('\n')}\n` })
  const places = gene => gene.flatten().map(({ seqid, start }) => `${seqid}:${start}`)
  expect((await annotation.get('g')).map(places)).toEqual([Array(3).fill('X:10'), Array(3).fill('Y:50')])
  expect(await idsIn(annotation.region('Y:55', { type: 'gene' }))).toEqual(['g'])
})

test('a name stands for the span of its feature, also across the origin', async () => {
  const { annotation } = await annotated({
    'd/a.gff3': gff(
      line('gene', 5, 9, 'ID=first'),
      line('gene', 20, 30, 'ID=a;Name=Abc;Alias=HGNC:5'),
      line('gene', 30, 40, 'ID=touching'),
      line('gene', 31, 40, 'ID=beyond'),
      line('gene', 90, 105, 'ID=across'),
      line('region', 1, 100, 'Is_circular=true'),
    ),
  })
  const found = text => idsIn(annotation.region(text, { type: 'gene' }))
  for (const text of ['c:20-30', 'abc', 'HGNC:5']) expect(await found(text)).toEqual(['a', 'touching'])
  for (const text of ['first', 'across']) expect(await found(text)).toEqual(['first', 'across'])
  await expect(found('nothing')).rejects.toThrow(/neither a region nor a feature/)
})
