import { needsExactLevel } from '../../shared/records/numbers.ts'
import { breakTags } from './markup.ts'
import type { PlacedRecord } from './placed-record.ts'

/** A record's fields as numbers where a double can hold them, and otherwise as text that opens no tag. */
export function plainFields(record: PlacedRecord): Record<string, string | number> {
  return Object.fromEntries([...record.cells()].map(([name, text]) => [breakTags(name), toValue(text)]))
}

function toValue(text: string): string | number {
  // An ID such as 007 stays text.
  if (!/^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(text)) return breakTags(text)
  const value = Number(text)
  const isLost = needsExactLevel(value)
    ? /^[^e]*[1-9]/i.test(text)
    : Math.abs(value) > Number.MAX_SAFE_INTEGER
  return isLost ? text : value
}
