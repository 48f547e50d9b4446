import { expect, test } from 'vitest'
import { UsageError } from '../errors.ts'
import { foldKey } from './keys.ts'
import { normalizeContig, parsePosition } from './locus.ts'
import { nearestName } from './nearest-name.ts'
import { splitRegion, tidyRegionText } from './region.ts'
import { parseSchema } from './schema.ts'
import { compileTemplate, matchTemplate } from './template.ts'

test('a schema has keys, alternatives and a last locus', () => {
  expect(parseSchema(' a | b , c,chr:start-end;locus_step=250')).toMatchObject({
    keys: [['a', 'b'], ['c']],
    locus: { contig: 'chr', start: 'start', end: 'end' },
    arity: 3,
  })
  expect(parseSchema('p-value').keys).toEqual([['p-value']])
})

test.each([
  '',
  'a,,b',
  'a|',
  'chr:pos,a',
  'a:b,c:d',
  'chr:',
  'a:b:c',
  'a;fast',
  'v=$chr',
  'v=$chromosome:$position',
  'v=:*',
  'v=$chr:$start',
])('the schema %j is refused', text => expect(() => parseSchema(text)).toThrow(UsageError))

test.each([
  ['$chr:$pos*', '8:100:C:T', { contig: '8', start: 100, end: 101 }],
  ['$chr_$pos', 'chrUn_gl01_1,000_A', { contig: 'chrUn_gl01', start: 1000, end: 1001 }],
  ['r.${chr}(${start}+$stop)', 'R.X(5+9)', { contig: 'X', start: 5, end: 9 }],
  ['r.$chr:$pos', 'rxX:5', undefined],
  ['$chr:$pos*', '8:', undefined],
])('the template %s reads %s', (template, value, locus) => {
  expect(matchTemplate(compileTemplate(template), value)).toEqual(locus)
})

test.each([
  ['8:100-200', 100, 200],
  ['8:100', 100, 101],
  ['8:100+50', 100, 150],
  ['8:100/50', 50, 151],
  ['8:1,000-', 1000, Infinity],
  [' 8 : 1 000 – 2\u00a0000 ', 1000, 2000],
  ['8:1.5e3..2e3', 1500, 2000],
  ['8:9007199254740991', 2 ** 53 - 1, 2 ** 53],
])('the region %j is [%d, %d)', (text, start, end) => {
  expect(splitRegion(tidyRegionText(text)).toLocus()).toEqual({ contig: '8', start, end })
})

test.each(['8:200-100', '8:5-5', '8:5+0', '8:5+', '8:1.55e1', '8:9007199254740993'])(
  'the region %s is refused',
  text => {
    expect(() => splitRegion(text).toLocus()).toThrow(UsageError)
  },
)

test.each(['8:100 150', '8:100\t150', '8:1.000-2.000'])('the ambiguous %j is not a region', text => {
  expect(splitRegion(text)).toBeUndefined()
})

test('positions are whole numbers in any notation', () => {
  const texts = ['7', '7.0', '1.0E7', ' 7 ', '7.5', '-7', '', '0x10', 'NaN', '9007199254740992']
  expect(texts.map(parsePosition)).toEqual([7, 7, 1e7, 7, ...Array(6).fill(undefined)])
})

test('contigs ignore chr and case, and M is MT', () => {
  expect(['chrX', 'x', 'CHRM', 'MT', 'chr', '8.0'].map(normalizeContig)).toEqual([
    'x',
    'x',
    'mt',
    'mt',
    'chr',
    '8',
  ])
})

test('folding ignores case and accents, and keeps prefixes', () => {
  expect(foldKey('SJÖGREN')).toBe(foldKey('sjo\u0308gren'))
  expect(foldKey('Straße')).toBe('strasse')
  expect(foldKey('ΟΔΟΣΗΜΑ').startsWith(foldKey('ΟΔΟΣ'))).toBe(true)
  expect(foldKey('が')).not.toBe(foldKey('か'))
})

test('the nearest name is found only when it is near', () => {
  const fields = ['chromosome', 'position', 'pValue', 'dbSNP']
  const slips = ['chromsome', 'chr', 'p_value', 'dbSPN', 'gene']
  expect(slips.map(slip => nearestName(slip, fields))).toEqual([
    'chromosome',
    'chromosome',
    'pValue',
    'dbSNP',
    undefined,
  ])
})
