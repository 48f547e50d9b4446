import { InputError } from '../errors.ts'
import type { IndexDefinition } from '../format/head.ts'
import { MAX_LISTED_FIELDS } from '../limits.ts'
import { locusFields, parseSchema, type Schema } from '../schema/schema.ts'
import { formatCount, listNames, plural, quote } from '../wording.ts'
import { namedFields } from './files/folder-fields.ts'
import { checkSchemaFields } from './field-check.ts'
import type { MergeResult } from './merge/merge-task.ts'
import type { FileSurvey } from './scan/scan-stage.ts'
import type { InputFile } from './scan/scan-task.ts'

/** Data counts as badly ordered when it makes this many times the runs that sorted data would. */
const BAD_ORDER_RATIO = 4
const BAD_ORDER_LEAST_RUNS = 100

export interface SurveyedFile extends InputFile, FileSurvey {}

/** Records that were not indexed for one reason, with the first of them. */
export interface SkippedRecords {
  reason: string
  records: number
  example: { file: string; line: number; text: string }
}

export interface Findings {
  records: number
  indexedRecords: number
  fields: string[]
  skipped: SkippedRecords[]
  warnings: string[]
}

/** Adds up an index's files. Throws if no record can be indexed, or a schema field is missing. */
export function reviewFiles(
  definition: IndexDefinition,
  files: readonly SurveyedFile[],
  isLenient: boolean,
): Findings {
  const schema = parseSchema(definition.schema)
  const named = namedFields(definition)
  const fieldSet = new Set<string>()
  const reasons = new Map<string, SkippedRecords>()
  let records = 0
  for (const file of files) {
    records += file.records
    for (const field of [...file.fieldNames, ...Object.keys(file.fields ?? {})]) {
      if (fieldSet.size < MAX_LISTED_FIELDS || named.includes(field)) fieldSet.add(field)
    }
    for (const { reason, records, line, text } of file.skipped) {
      const known = reasons.get(reason)
      if (known) known.records += records
      else reasons.set(reason, { reason, records, example: { file: file.origin ?? file.path, line, text } })
    }
  }
  const where = `under ${quote(definition.prefix, 200)}`
  if (records === 0)
    throw new InputError(`The files ${where} hold no records. Check that the job has finished.`)

  const fields = [...fieldSet]
  const skipped = [...reasons.values()]
  const absent = checkSchemaFields(schema, definition.summary ?? [], fields, {
    prefix: definition.prefix,
    isSample: false,
    isLenient,
  })
  const indexedRecords = skipped.reduce((left, reason) => left - reason.records, records)
  if (indexedRecords === 0) {
    throw new InputError(
      `None of the ${plural(records, 'record')} ${where} can be indexed by ${quote(schema.text, 200)}: ` +
        `${describeSkipped(skipped[0]!)}. The fields seen are: ${listNames(fields, 60)}.`,
    )
  }
  const warnings = absent.map(field => `No record has the field ${quote(field)}.`)
  return { records, indexedRecords, fields, skipped, warnings: [...warnings, ...reviewSpellings(files)] }
}

/** Only the columns that the definition names are given one spelling, so a filter on another would miss files. */
function reviewSpellings(files: readonly SurveyedFile[]): string[] {
  const firstSeen = new Map<string, { name: string; path: string }>()
  for (const { table, path, origin = path } of files) {
    if (table?.kind !== 'table' && table?.kind !== 'bed') continue
    for (const name of table.columns) {
      const first = firstSeen.get(name.toLowerCase())
      if (!first) firstSeen.set(name.toLowerCase(), { name, path: origin })
      else if (!table.columns.includes(first.name)) {
        return [
          `The column ${quote(first.name)} of ${first.path} is ${quote(name)} in ${origin}. These are two fields, ` +
            'and a filter on one misses the other. Give the headers the same letter case.',
        ]
      }
    }
  }
  return []
}

export function describeSkipped({ reason, records, example }: SkippedRecords): string {
  return `${formatCount(records)} with ${reason}, such as ${example.file}, line ${example.line}: ${example.text}`
}

/** A warning if queries will need many more reads than they would on sorted data. */
export function reviewOrder(schema: Schema, merges: readonly MergeResult[], runBytes: number): string[] {
  const runs = merges.reduce((sum, merge) => sum + merge.runs, 0)
  const sortedRuns = merges.reduce(
    (sum, merge) => sum + Math.max(merge.groups, merge.bins) + merge.runTextBytes / runBytes,
    0,
  )
  if (runs < BAD_ORDER_LEAST_RUNS || runs < sortedRuns * BAD_ORDER_RATIO) return []
  const order = [...schema.keys.map(([field]) => field!), ...locusFields(schema).slice(0, 2)]
  return [
    `The data is badly ordered for this schema: it lies in ${formatCount(runs)} runs where sorted data would ` +
      `make about ${formatCount(Math.ceil(sortedRuns))}. Answers are still exact, but queries make more requests ` +
      `and the index is larger. Sort the data by ${order.join(', ')} (orderBy in Spark), or build with --pack.`,
  ]
}
