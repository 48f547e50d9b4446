import { expect, test } from 'vitest'
import { jsonLines } from '../../../shared/records/json-lines/format.ts'
import { significance } from '../../adapters/significance.ts'
import { scoreOfRecord } from './score.ts'

const record = { p: [0.1, 1e-9, 0.5], LP: [1, 9, 0.3], log10p: [-1, -9, -0.3] }
const read = jsonLines.fieldReader(JSON.stringify(record), record)

test('plots and adapters draw an array at its most significant element', () => {
  const best = Math.max(...record.LP)
  expect(scoreOfRecord(read, { field: 'p', kind: 'p' })).toBeCloseTo(best)
  for (const field of ['LP', 'log10p']) expect(scoreOfRecord(read, { field, kind: 'log' })).toBe(best)
  expect(significance({ pValueField: 'p' }).ofRecord({ read })).toBeCloseTo(best)
  expect(significance({ negLog10PField: 'LP' }).ofRecord({ read })).toBe(best)
})
