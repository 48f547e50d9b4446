import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { formatFeatureLine } from './feature-line.ts'
import { compareFeatures } from './feature.ts'
import { readGff } from './read-gff.ts'

const line = (type, attributes, start = 1, end = 9) =>
  `c\t.\t${type}\t${start}\t${end}\t.\t+\t.\t${attributes}\n`
const ids = features => features.map(({ id, type }) => id ?? type)

async function read(content, options) {
  const items = []
  for await (const item of readGff(new Blob([content]), options)) items.push(item)
  return items
}
const modelsOf = async (text, options) =>
  (await read(text, options)).filter(({ kind }) => kind === 'model').map(({ features }) => features)

const FILE =
  '##gff-version 3\n##sequence-region c 1 100\n# a note\n' +
  line('exon', 'Parent=t1,t2') +
  line('gene', 'ID=g;Note=a%2Cb,c%3Bé') +
  line('mRNA', 'ID=t1;Parent=g') +
  line('mRNA', 'ID=t2;Parent=g') +
  line('CDS', 'ID=cds;Parent=t1', 1, 3) +
  line('CDS', 'ID=cds;Parent=t1', 7, 9) +
  '###\n' +
  line('repeat', '.') +
  '##FASTA\n>c the contig\nACGT\nAC\n'

test('a file gives its directives, comments, models and sequences', async () => {
  const items = await read(FILE)
  expect(items).toMatchObject([
    { kind: 'directive', name: 'gff-version', value: '3', line: 1 },
    { kind: 'sequence-region', seqid: 'c', start: 1, end: 100 },
    { kind: 'comment', text: ' a note', line: 3 },
    { kind: 'model' },
    { kind: 'model' },
    { kind: 'sequence', name: 'c', description: 'the contig', bases: 'ACGTAC' },
  ])
  const { features } = items[3]
  expect(ids(features)).toEqual(['g', 't1', 't2', 'exon', 'cds', 'cds'])
  const [gene, first, , exon, cds] = features
  expect(gene.attributes.get('Note')).toEqual(['a,b', 'c;é'])
  expect(`${formatFeatureLine(gene)}\n`).toBe(line('gene', 'ID=g;Note=a%2Cb,c%3Bé'))
  expect([exon.ancestors(), exon.topLevel(), first.flatten(), cds.coFeatures].map(ids)).toEqual([
    ['t1', 't2', 'g'],
    ['g'],
    ['t1', 'exon', 'cds', 'cds'],
    ['cds'],
  ])
})

test.each([
  ['gzip', gzipSync(FILE)],
  ['BGZF', toBgzf(FILE, 50)],
  ['a mark and CRLF', `\ufeff${FILE.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${FILE}`, 'utf16le')],
])('%s changes nothing', async (_, content) => {
  expect(JSON.stringify(await read(content))).toBe(JSON.stringify(await read(FILE)))
})

test('features are ordered by start, and then the longer first', async () => {
  const models = await modelsOf(line('late', '.', 5, 6) + line('short', '.', 1, 2) + line('long', '.', 1, 9))
  expect(ids(models.flat().sort(compareFeatures))).toEqual(['long', 'short', 'late'])
})

test('shallow reading gives each line unlinked', async () => {
  const features = (await read(FILE, { shallow: true })).flatMap(({ feature }) => feature ?? [])
  expect(features.map(({ line: at, parents }) => [at, parents.length])).toEqual(
    [4, 5, 6, 7, 8, 9, 11].map(at => [at, 0]),
  )
})

test('Derives_from picks one gene of a polycistronic transcript, and joins a protein to its model', async () => {
  const [[a, b, transcript, cds, protein]] = await modelsOf(
    line('gene', 'ID=a') +
      line('gene', 'ID=b') +
      line('mRNA', 'ID=t;Parent=a,b') +
      line('CDS', 'Parent=t;Derives_from=b') +
      line('protein', 'Derives_from=t'),
  )
  expect([cds.ancestors(), cds.topLevel(), a.descendants(), b.descendants()].map(ids)).toEqual([
    ['t', 'b'],
    ['b'],
    ['t'],
    ['t', 'CDS'],
  ])
  expect(transcript.derivatives).toEqual([protein])
})

test('GTF implies the genes and transcripts that it leaves out', async () => {
  const [model] = await modelsOf(
    line('exon', 'gene_id "x"; transcript_id "x"; level 2;', 5, 6) +
      line('exon', 'gene_id "x"; transcript_id "x";', 8, 9),
  )
  expect(model.map(({ id, type, start, end }) => [id ?? type, start, end])).toEqual([
    ['x', 5, 9],
    ['transcript:x', 5, 9],
    ['exon', 5, 6],
    ['exon', 8, 9],
  ])
})

test('attributes can be mapped and dropped, and gff2bed is understood', async () => {
  const text = `${line('gene', 'key=g;Note=n')}c\t0\t9\tt\t.\t+\t.\tmRNA\t.\tID=t;key=g\n`
  const options = {
    attributeNames: { key: 'Parent' },
    attributeNamesByType: { gene: { key: 'ID' } },
    dropAttributes: ['Note'],
  }
  const [model] = await modelsOf(text, options)
  expect(model.map(feature => `${formatFeatureLine(feature)}\n`)).toEqual([
    line('gene', 'ID=g'),
    line('mRNA', 'ID=t;Parent=g'),
  ])
})

test.each([
  [line('a', 'ID=a;Parent=b') + line('b', 'ID=b;Parent=a'), /line 2: "a" is its own ancestor/],
  [line('a', '.', 9, 1), /line 1: "9" to "1"/],
  [line('a', '.').replaceAll('\t', ' '), /line 1: GFF has 9 columns/],
  [Buffer.from(line('a', 'Name=é'), 'latin1'), /line 1: .*not valid UTF-8/],
  [toBgzf(FILE, 50).subarray(0, 100), /cut off/],
])('bad file %# is refused with its cause', async (content, cause) => {
  await expect(read(content)).rejects.toThrow(cause)
})

test('faults and dangling parents can be collected, and the rest is kept', async () => {
  const told = []
  const options = { onFault: error => told.push(error.line), onWarning: message => told.push(message) }
  const models = await modelsOf(`x\n${line('exon', 'Parent=gone')}y\n`, options)
  expect(told).toEqual([1, 3, expect.stringMatching(/line 2: no feature has the ID "gone"/)])
  expect(models.map(ids)).toEqual([['exon']])
})
