import { expect, test } from 'vitest'
import { guessSchema } from './guess-schema.ts'

test.each([
  ['varId chromosome position pValue phenotype', 'phenotype,chromosome:position', 'pValue'],
  ['#CHROM POS P', '#CHROM:POS', 'P'],
  ['name chr start end', 'chr:start-end', ''],
  ['beta rs_id p_value', 'rs_id', 'p_value'],
  ['a:b colour', 'colour', ''],
  ['', '', ''],
])('the fields "%s" suggest "%s"', (fields, schema, summary) => {
  expect(guessSchema(fields.split(' '))).toEqual({ schema, summary })
})
