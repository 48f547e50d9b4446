import { UsageError } from '../errors.ts'
import { fullySummarized, type Head } from '../format/head.ts'
import { summaryBounds } from '../format/summary.ts'
import { MAX_LISTED_FIELDS } from '../limits.ts'
import { parseLevel } from '../records/numbers.ts'
import { foldKey } from '../schema/keys.ts'
import { suggestName } from '../schema/nearest-name.ts'
import type { FieldReader } from '../schema/placement.ts'
import { listNames, quote } from '../wording.ts'

const OPERATORS = {
  '<': (order: number) => order < 0,
  '<=': (order: number) => order <= 0,
  '>': (order: number) => order > 0,
  '>=': (order: number) => order >= 0,
  '=': (order: number) => order === 0,
  '!=': (order: number) => order !== 0,
}
type Operator = keyof typeof OPERATORS

const SPELLINGS: Record<string, Operator> = { '==': '=', '<>': '!=', '≠': '!=', '≤': '<=', '≥': '>=' }
const QUOTED = `"[^"]*"|'[^']*'`
const COMPARISON = new RegExp(
  `\\s*(${QUOTED}|[^<>=!≤≥≠"']+?)\\s*(<=|>=|==|!=|<>|[<>=≤≥≠])\\s*(${QUOTED}|[^\\s<>=!"'&]+)\\s*(?:$|((?<=\\s)and\\s|&&))`,
  'iy',
)
const MAX_WHERE_CHARS = 4096

export interface Comparison {
  field: string
  operator: Operator
  /** A level for a number, and folded text for anything else. */
  value: number | string
}

/** Parses comparisons joined by `and`, such as `pValue<5e-8 and consequence="stop gained"`. */
export function parseWhere(where: string): Comparison[] {
  const fail = (problem: string): never => {
    throw new UsageError(
      `The filter ${quote(String(where))} ${problem}. Write comparisons joined by "and", such as: pValue<5e-8 and alt="T"`,
    )
  }
  if (typeof where !== 'string' || where.length > MAX_WHERE_CHARS)
    fail(`is not text of at most ${MAX_WHERE_CHARS} characters`)
  const unquote = (text: string): string => (/^["']/.test(text) ? text.slice(1, -1) : text)
  const comparisons: Comparison[] = []
  for (let at = 0, hasMore = true; hasMore; at = COMPARISON.lastIndex) {
    COMPARISON.lastIndex = at
    const [, field, sign, text, and] =
      COMPARISON.exec(where) ?? fail(`cannot be read from ${quote(where.slice(at), 30)} on`)
    const operator = SPELLINGS[sign!] ?? (sign as Operator)
    const level = parseLevel(text!)
    const isBareWord = Number.isNaN(level) && unquote(text!) === text
    if (isBareWord && /[<>]/.test(operator))
      fail(`compares with ${quote(text!)}, which is not a number; quote it to compare text`)
    comparisons.push({
      field: unquote(field!),
      operator,
      value: Number.isNaN(level) ? foldKey(unquote(text!)) : level,
    })
    hasMore = and !== undefined
  }
  return comparisons
}

/** A misspelt field would otherwise just match nothing. `a.b` may be the field `b` inside `a`. */
export function requireField({ fields, features, definition }: Head, field: string): void {
  // A VCF's FORMAT is text, whose keys are fields only where the build has lifted them.
  if (
    field.startsWith('FORMAT.') &&
    features.includes('tables') &&
    fields.includes('FORMAT') &&
    !fields.includes(field)
  )
    throw new UsageError(`To read ${field} of the first sample, build the index with --summary ${field}.`)
  if (fields.length >= MAX_LISTED_FIELDS || fields.includes(field) || fields.includes(field.split('.')[0]!))
    return
  throw new UsageError(
    `The index ${quote(definition.name)} has no field ${quote(field)}.${suggestName(field, fields)} Its fields are: ${listNames(fields, 60)}.`,
  )
}

function order<Value>(a: Value, b: Value): number {
  return a < b ? -1 : Number(a > b)
}

/** An array passes if an element does, but for != only if none is equal. Null, or no field, fails everything. */
export function passes(fields: FieldReader, { field, operator, value }: Comparison): boolean {
  const isUnequal = operator === '!='
  if (typeof value === 'number' && !isUnequal && operator !== '=') {
    const level = fields.level(field, operator[0] === '>')
    return !Number.isNaN(level) && OPERATORS[operator](order(level, value))
  }
  const texts = [fields.nestedTexts(field) ?? []].flat()
  const test = OPERATORS[isUnequal ? '=' : operator]
  const isMet = texts.some(text =>
    typeof value === 'string' ? test(order(foldKey(text), value)) : parseLevel(text) === value,
  )
  return isUnequal ? texts.length > 0 && !isMet : isMet
}

/** A test that is false for the summaries of records of which none can pass. */
export function summaryTest(
  comparisons: readonly Comparison[],
  head: Head,
): (summaries: readonly number[]) => boolean {
  const tests = comparisons.flatMap(({ field, operator, value }) => {
    const number = fullySummarized(head).indexOf(field)
    if (number < 0 || typeof value === 'string' || !/[<>]/.test(operator)) return []
    return (summaries: readonly number[]): boolean => {
      const bound = summaryBounds(summaries, number)?.[operator.startsWith('<') ? 0 : 1]
      return bound !== undefined && OPERATORS[operator](order(bound, value))
    }
  })
  return summaries => tests.every(test => test(summaries))
}
