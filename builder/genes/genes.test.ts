import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { buildIndex, hosted, indexed, tempRoot } from '../../fixtures/testing/roots.ts'

const gff = (type, start, end, attributes) => `chr1\t.\t${type}\t${start}\t${end}\t.\t+\t.\t${attributes}\n`
const GENES =
  '##gff-version 3\n' +
  gff('chromosome', 1, 1000, 'ID=chr1') +
  gff('gene', 10, 13, 'ID=g1;Name=ABC-1;Alias=HGNC:5,a%2Cb,TWICE') +
  gff('exon', 11, 12, 'Parent=g1;Name=ABC-1') +
  gff('gene', 20, 22, 'Name=TWICE') +
  gff('gene', 30, 31, 'Name=Twice;Note=100%') +
  gff('gene', 40, 42, 'Name=LATER;Alias=ABC-1') +
  '##FASTA\n>chr1\nACGT\n'
const DATA = { 'd/a.json': Array.from({ length: 50 }, (_, pos) => ({ chr: 1, pos })) }

const positions = async (db, q) => (await db.query('t', [q]).toArray()).map(({ pos }) => pos)

test('a gene is found by name, ID or alias in any case; a name beats an alias, and the last line wins', async () => {
  const { db } = await indexed({ ...DATA, 'g.gff3': GENES }, 'chr:pos', { genes: 'g.gff3' })
  for (const name of ['abc-1', ' ABC\u20131 ', 'G1', 'hgnc:5', 'a,b'])
    expect(await positions(db, name)).toEqual([10, 11, 12])
  expect(await positions(db, 'TWICE')).toEqual([30])
  expect(await positions(db, '2:1-100')).toEqual([])
  await expect(positions(db, 'HGNC:6')).rejects.toThrow(/neither a region.*contigs of this index are: 1\./)
})

test.each([
  ['gzip', gzipSync(GENES)],
  ['BOM and CRLF', `\ufeff${GENES.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${GENES}`, 'utf16le')],
])('a gene file in %s is read from a URL', async (_, content) => {
  const url = await hosted(tempRoot({ genes: content }))
  const { db, report } = await indexed(DATA, 'chr:pos', { genes: `${url}genes` })
  expect(report.genes).toBe(4)
  expect(await positions(db, 'LATER')).toEqual([40, 41])
})

test.each([
  [GENES.replace('\t20\t', '\ttwenty\t'), /line 5: "twenty"/],
  [GENES.replaceAll('\t', ' '), /line 2: GFF3 has 9 columns/],
  [gff('gene', 1, 2, 'Note=x'), /no feature has an ID/],
  [
    gzipSync(GENES.replace('##FASTA', '#').replace(/>.*/s, '')).subarray(0, 60),
    /gzip data is damaged or cut off/,
  ],
])('bad gene file %# is refused', async (content, cause) => {
  const root = tempRoot({ ...DATA, genes: content })
  await expect(buildIndex(root, 'chr:pos', { genes: join(root, 'genes') })).rejects.toThrow(cause)
})

test('genes beat other features and alternate contigs, join their pieces, and map from RefSeq accessions', async () => {
  const on = (contig, line) => line.replace('chr1', contig)
  const genes = [
    on('NC_000001.11', gff('gene', 3, 4, 'ID=ENSG01.7;Name=A')),
    on('NC_000001.11', gff('gene', 5, 6, 'ID=ENSG01.7;Name=A')),
    on('NT_1', gff('gene', 30, 40, 'Name=A;Alias=ALT')),
    gff('cDNA_match', 20, 30, 'Name=A'),
  ]
  const { db } = await indexed({ ...DATA, genes: genes.join('') }, 'chr:pos', { genes: 'genes' })
  for (const name of ['A', 'ENSG01']) expect(await positions(db, name)).toEqual([3, 4, 5])
  await expect(positions(db, 'ALT')).rejects.toThrow('is on "NT_1", which this index lacks')
})

test('without a gene table, the error says how to get one', async () => {
  await expect(positions((await indexed(DATA, 'chr:pos')).db, 'ABC')).rejects.toThrow('--genes')
})

test.each([
  [
    'GFF3',
    gff('exon', 15, 20, 'Parent=t1,t2') +
      gff('exon', 10, 11, 'Parent=t1') +
      gff('exon', 14, 16, 'Parent=t2') +
      gff('mRNA', 10, 20, 'ID=t1;Parent=g') +
      gff('mRNA', 14, 20, 'ID=t2;Parent=g') +
      gff('gene', 10, 20, 'ID=g;Name=A'),
  ],
  [
    'GTF',
    [
      [15, 20],
      [10, 11],
      [14, 16],
    ]
      .map(([start, end]) => gff('exon', start, end, 'gene_id "g"; transcript_id "t"; gene_name "A";'))
      .join(''),
  ],
])('a gene from %s has the exons of all its transcripts', async (_, genes) => {
  const { db } = await indexed({ ...DATA, genes }, 'chr:pos', { genes: 'genes' })
  expect(await db.genes({ contig: '1', start: 1, end: 99 })).toMatchObject([
    {
      name: 'A',
      type: 'gene',
      start: 10,
      end: 21,
      exons: [
        [10, 12],
        [14, 21],
      ],
    },
  ])
})

test('GTF that a spreadsheet has quoted gives the same genes, and GFF3 that mentions gene_id stays GFF3', async () => {
  const genes =
    gff('exon', 3, 5, '"gene_id ""g""; gene_name ""A"";"') +
    gff('gene', 7, 9, 'ID=h;Name=B;Note=old; gene_id 12')
  const { db } = await indexed({ ...DATA, genes }, 'chr:pos', { genes: 'genes' })
  for (const name of ['g', 'A']) expect(await positions(db, name)).toEqual([3, 4])
  expect(await positions(db, 'B')).toEqual([7, 8])
})
