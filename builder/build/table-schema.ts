import { UsageError } from '../../shared/errors.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { describeFile } from '../../shared/indexing/files/describe.ts'
import { identifyFile } from '../../shared/indexing/files/identify.ts'
import { layoutFields, type TableLayout } from '../../shared/records/tables/layout.ts'
import { guessLocus, isNameable } from '../../shared/schema/guess-schema.ts'
import { listNames, quote } from '../../shared/wording.ts'
import type { Store } from '../stores/store.ts'
import { storeWorkshop } from '../tasks/store-workshop.ts'
import { listDataFiles } from './data-files.ts'
import { normalizePrefix } from './definition.ts'
import type { BuildOptions } from './options.ts'

/** The layout of the first table under a prefix, or undefined if the data is JSON lines. */
async function firstLayout(store: Store, prefix: string): Promise<TableLayout | undefined> {
  const quiet = (): void => {}
  const file = (await listDataFiles(store, prefix, quiet)).find(({ bytes }) => bytes > 0)
  return file && (await describeFile(await identifyFile(store, file, quiet), storeWorkshop(store))).table
}

/** Supplies the schema, and a summary of the p-value, for a table that was given none. */
export async function withGuessedSchema(
  options: BuildOptions,
  store: Store,
  note: (message: string) => void,
): Promise<BuildOptions> {
  if (options.schema !== undefined || options.name === undefined || options.prefix === undefined)
    return options
  const table = await firstLayout(store, normalizePrefix(options.prefix, store.root))
  if (!table) {
    throw new UsageError(
      `The files under ${quote(options.prefix)} are JSON lines, or empty, so no header suggests a schema; add --schema.`,
    )
  }
  const { locus, summary } = guessLocus(layoutFields(table), table)
  if (!locus) {
    const columns = listNames(
      table.columns.map((name, i) => `${i + 1} ${name}`),
      80,
    )
    throw new UsageError(
      `The columns do not show one clear locus. They are: ${columns}. ` +
        'Add --schema with their names or numbers, such as --schema 1:2 for a chromosome and a position.',
    )
  }
  const guessed = options.summary === undefined && summary !== undefined ? [summary] : undefined
  note(
    `Chose --schema ${locus}${guessed ? ` --summary ${summary}` : ''} from the ${table.kind === 'table' ? 'header' : `${table.kind.toUpperCase()} format`}.`,
  )
  if (table.kind === 'table' && /:chrom_?start/i.test(locus)) {
    note(
      'Positions are read as 1-based, but chromStart usually counts from 0. If this is BED, give the file the extension .bed.',
    )
  }
  return { ...options, schema: locus, summary: options.summary ?? guessed }
}

/** Puts the header's names in the place of column numbers, so that records keep their names. */
export async function withColumnNames(definition: IndexDefinition, store: Store): Promise<IndexDefinition> {
  const numbers = /(?<=^|[,|:-]\s*)[1-9]\d*(?=\s*($|[,|:=;-]))/g
  const [body = '', template = ''] = definition.schema.split(/(?==)(.*)/s)
  if (
    ![body, ...(definition.summary ?? []), ...(definition.text ?? [])].some(text => text.search(numbers) >= 0)
  )
    return definition
  const table = await firstLayout(store, definition.prefix)
  if (table?.ifCommentIsHeader && table.headings.length > 0) {
    throw new UsageError(
      `The header under ${quote(definition.prefix)} may be the # line or ${quote(table.headings.at(-1)!, 40)}. ` +
        'Give the columns by name, not by number, to say which.',
    )
  }
  const columns = table?.columns ?? []
  const toName = (number: string): string => {
    const name = columns.includes(number) ? undefined : columns[Number(number) - 1]
    return name !== undefined && isNameable(name) ? name : number
  }
  const summary = definition.summary?.map(field => field.replace(/^\d+$/, toName))
  const text = definition.text?.map(field => field.replace(/^\d+$/, toName))
  return {
    ...definition,
    schema: body.replace(numbers, toName) + template,
    ...(summary && { summary }),
    ...(text && { text }),
  }
}
