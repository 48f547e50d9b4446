import { existsSync } from 'node:fs'
import type { Command } from 'commander'
import { UsageError } from '../../shared/errors.ts'
import type { IndexDefinition } from '../../shared/format/head.ts'
import { GENE_NAMES_HEAD_PATH } from '../../shared/format/paths.ts'
import { shellCommand } from '../../shared/shell-quote.ts'
import { quote } from '../../shared/wording.ts'
import { defaultGenes } from '../settings/locations.ts'
import type { BuildFlags } from './build-action.ts'
import { confirm } from './confirm.ts'
import { storeAt } from './open-root.ts'
import { commaList, examples, printMessage, wholeNumber } from './program.ts'

/** Where Bio-Index looks when BIOINDEX_GENES_URI is not set. */
const USUAL_GENES_FILE = 'genes/genes.gff.gz'

/** Bio-Index's two steps: `create` stores a definition, and `index` builds it. */
export function addDefineCommands(program: Command, root: () => string): void {
  program
    .command('create')
    .description('define an index without building it; one already built answers until index is run')
    .usage('[options] <name> [table] <prefix> <schema>')
    .argument('<name>', 'the index')
    .argument('<definition...>', "a table name for its GraphQL field, if any; its data's prefix; its schema")
    .option('-y, --yes', 'do not ask before changing a definition')
    .addHelpText(
      'after',
      examples(
        'static-bioindex create associations associations/ phenotype,chromosome:position',
        "static-bioindex create variant Variants variants/ 'varId|dbSNP' --yes",
      ),
    )
    .action(async (name: string, words: string[], { yes }: { yes?: boolean }) => {
      if (words.length < 2 || words.length > 3)
        throw new UsageError('create takes NAME PREFIX SCHEMA, or NAME TABLE PREFIX SCHEMA.')
      const request = { name, table: words.at(-3), prefix: words.at(-2)!, schema: words.at(-1)! }
      const { createIndex } = await import('../build/create.ts')
      const { definition, replaced, isBuilt } = await createIndex(
        await storeAt(root()),
        request,
        async earlier => {
          if (!yes) await confirm(`${quote(name)} is defined as ${describe(earlier)}. Change it?`)
        },
      )
      printMessage(`Defined ${quote(name)} as ${describe(definition)}.`)
      if (replaced) printMessage(`It was ${describe(replaced)}.`)
      const command = shellCommand(['static-bioindex', '--root', root(), 'index', name])
      printMessage(`${isBuilt ? 'The last build answers until you run' : 'To build it, run'}: ${command}`)
    })

  program
    .command('index')
    .description('build indexes, or bring them up to date')
    .argument('<names>', "names with commas between, or '*' for all", commaList)
    .option('-r, --rebuild', 'read all the data, even files that have not changed')
    .option(
      '-w, --workers <n>',
      'tasks to run at once (default: one for each core, or 64 on Lambda)',
      wholeNumber(1),
    )
    .option('-l, --use-lambda', 'run the tasks on the Lambda function named in BIOINDEX_LAMBDA_FUNCTION')
    .option('--skip-field-check', 'do not fail early when a sample of the data lacks a schema field')
    .option('-y, --yes', 'do not ask before --rebuild')
    .addHelpText(
      'after',
      examples('static-bioindex index associations,variant', "static-bioindex index '*' --rebuild --yes"),
    )
    .action(async (names: string[], { yes, ...flags }: BuildFlags & { yes?: boolean }) => {
      if (flags.rebuild && !yes) await confirm('This reads all the data again. Continue?')
      // A file that merely lies here must not replace a gene table that someone chose.
      const takesUsualGenes =
        existsSync(USUAL_GENES_FILE) && !(await (await storeAt(root())).stat(GENE_NAMES_HEAD_PATH))
      const genes = defaultGenes() ?? (takesUsualGenes ? USUAL_GENES_FILE : undefined)
      const { buildAndReport } = await import('./build-action.ts')
      await buildAndReport(root(), { ...flags, genes }, names.includes('*') ? {} : { names })
    })
}

function describe({ schema, prefix, table }: IndexDefinition): string {
  return `${quote(schema, 500)} over ${quote(prefix || '.', 500)}${table ? `, table ${quote(table)}` : ''}`
}
