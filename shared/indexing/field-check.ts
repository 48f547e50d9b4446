import { InputError } from '../errors.ts'
import { nearestName, suggestName } from '../schema/nearest-name.ts'
import { locusFields, type Schema, schemaFields } from '../schema/schema.ts'
import { listNames, quote } from '../wording.ts'

/**
 * Throws if a schema field that no record has is needed or, unless `isLenient`, looks like a slip for one that they do have.
 * Returns the alternatives (the `b` of `a|b`) that are merely absent.
 */
export function checkSchemaFields(
  schema: Schema,
  summary: readonly string[],
  seen: readonly string[],
  { prefix, isSample, isLenient }: { prefix: string; isSample: boolean; isLenient: boolean },
): string[] {
  const named = [...schemaFields(schema), ...summary]
  const others = seen.filter(field => !named.includes(field))
  const absent = named.filter(field => !seen.includes(field))
  const needs = [...schema.keys, ...[...locusFields(schema), ...summary].map(field => [field])]
  for (const field of absent) {
    const isNeeded = needs.some(fields => fields.includes(field) && fields.every(one => absent.includes(one)))
    if (!isNeeded && (isLenient || nearestName(field, others) === undefined)) continue
    const where = `${isSample ? 'sampled ' : ''}under ${quote(prefix, 200)}`
    const advice = isSample || !isNeeded ? ' If the field is real but rare, add --skip-field-check.' : ''
    throw new InputError(
      `No record ${where} has the field ${quote(field)}.${suggestName(field, others)} ` +
        `The fields seen are: ${listNames(seen, 60)}.${advice}`,
    )
  }
  return absent
}
