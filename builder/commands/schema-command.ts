import { writeFile } from 'node:fs/promises'
import type { Command } from 'commander'
import { BioIndexError, messageOf } from '../../shared/errors.ts'
import { plural } from '../../shared/wording.ts'
import { DEFAULT_SCHEMA_FILE, graphqlSchemaPath } from '../settings/locations.ts'
import { engineAt } from './open-root.ts'
import { examples, printMessage, printResult } from './program.ts'

export function addSchemaCommand(program: Command, root: () => string): void {
  program
    .command('build-schema')
    .description('infer the GraphQL schema from a sample of each index, and print or save it')
    .option('-s, --save', `write it to $BIOINDEX_GRAPHQL_SCHEMA, else to ${DEFAULT_SCHEMA_FILE}`)
    .option('-o, --out <file>', 'write it to this file')
    .addHelpText(
      'after',
      examples(
        'static-bioindex --root data build-schema',
        'static-bioindex --root s3://bucket/portal build-schema --save --out portal.graphql',
      ),
    )
    .action(async ({ save, out }: { save?: boolean; out?: string }) => {
      const [engine, { inferSdl }, { nameIndexes }] = await Promise.all([
        engineAt(root()),
        import('../../shared/graphql/infer.ts'),
        import('../../shared/graphql/names.ts'),
      ])
      const { indexes } = await engine.directory.catalog(undefined)
      if (indexes.length === 0)
        throw new BioIndexError(`${engine.location} has no built index to describe. Check --root.`)
      const fields = nameIndexes(indexes)
      // A schema that is saved must have no gap, so every index is required.
      const needs = { rootNames: new Set(fields.map(({ name }) => name)), isIntrospection: false }
      const sdl = `${await inferSdl(engine, fields, needs, new AbortController().signal)}\n`
      if (!save && out === undefined) return printResult(sdl)
      const file = out ?? graphqlSchemaPath()
      await writeFile(file, sdl).catch((cause: unknown) => {
        throw new BioIndexError(`Cannot write the schema to ${file} (${messageOf(cause)}).`, { cause })
      })
      printMessage(`Wrote the schema of ${plural(indexes.length, 'index', 'indexes')} to ${file}.`)
    })
}
