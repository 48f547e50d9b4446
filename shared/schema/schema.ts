import { UsageError } from '../errors.ts'
import { MAX_SCHEMA_FIELDS } from '../limits.ts'
import { quote } from '../wording.ts'
import { compileTemplate } from './template.ts'

/** `chr:pos` or `chr:start-end`. */
export interface FieldLocus {
  kind: 'fields'
  contig: string
  start: string
  end: string | undefined
}

/** `varId=$chr:$pos*`: placed by the locus inside one field's value. */
export interface TemplateLocus {
  kind: 'template'
  field: string
  template: string
  pattern: RegExp
}

export interface Schema {
  text: string
  /** For each key, the fields that can supply it. */
  keys: string[][]
  locus: FieldLocus | TemplateLocus | undefined
  /** How many arguments a query takes. */
  arity: number
  caseSensitive: boolean
}

const SCHEMA_EXAMPLES = 'Examples: "phenotype,chromosome:position", "varId|dbSNP", "chromosome:start-end".'

export function parseSchema(text: string, caseSensitive = false): Schema {
  const fail = (problem: string): never => {
    throw new UsageError(`The schema ${quote(text, 200)} ${problem}. ${SCHEMA_EXAMPLES}`)
  }
  const [body = '', ...options] = text.split(';').map(part => part.trim())
  for (const option of options) {
    if (!/^(locus_step\s*=\s*\d+)?$/.test(option)) fail(`has the unknown option ${quote(option)}`)
  }
  const parts = body.split(',').map(part => part.trim())
  const locus = isLocus(parts.at(-1)!) ? parseLocus(parts.pop()!, fail) : undefined
  if (parts.some(isLocus)) fail('must have its locus last, and only one')
  const keys = parts.map(part => [...new Set(part.split('|').map(field => field.trim()))])
  const schema = { text: text.trim(), keys, locus, arity: keys.length + (locus ? 1 : 0), caseSensitive }
  const fields = schemaFields(schema)
  if (fields.includes('')) fail('has an empty field name')
  if (fields.length > MAX_SCHEMA_FIELDS) fail(`names more than ${MAX_SCHEMA_FIELDS} fields`)
  return schema
}

function isLocus(part: string): boolean {
  return /[:=]/.test(part)
}

function parseLocus(part: string, fail: (problem: string) => never): FieldLocus | TemplateLocus {
  const [, field, template] = /^([^=]*)=(.*)$/s.exec(part) ?? []
  if (field !== undefined && template !== undefined) {
    const pattern =
      compileTemplate(template.trim()) ??
      fail(
        'needs $chr and either $pos or both $start and $stop in its template (use single quotes in a shell)',
      )
    return { kind: 'template', field: field.trim(), template: template.trim(), pattern }
  }
  const [, contig, start, end] =
    /^([^:|]*):([^:|-]*)(?:-([^:|]*))?$/.exec(part) ?? fail(`has ${quote(part)} where a locus should be`)
  return { kind: 'fields', contig: contig!.trim(), start: start!.trim(), end: end?.trim() }
}

export function locusFields({ locus }: Schema): string[] {
  if (!locus) return []
  if (locus.kind === 'template') return [locus.field]
  return locus.end === undefined ? [locus.contig, locus.start] : [locus.contig, locus.start, locus.end]
}

/** Every field that the schema names, each once. */
export function schemaFields(schema: Schema): string[] {
  return [...new Set([...schema.keys.flat(), ...locusFields(schema)])]
}

/** A name for each key: `varId|dbSNP` where there are alternatives. */
export function keyNames(schema: Schema): string[] {
  return schema.keys.map(fields => fields.join('|'))
}
