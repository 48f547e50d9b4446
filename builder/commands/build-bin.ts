#!/usr/bin/env node
import { Option } from 'commander'
import { defaultGenes } from '../settings/locations.ts'
import { addSettings } from '../settings/settings-option.ts'
import { buildAndReport, type BuildFlags } from './build-action.ts'
import { commaList, createProgram, examples, runProgram, wholeNumber } from './program.ts'

const SCHEMA_HELP = `
Schemas:
  phenotype,gene                  keys, all required
  varId|dbSNP                     either field matches
  phenotype,chromosome:position   a locus, always last; or chromosome:start-end
  varId=$chr:$pos*                a locus inside a value, matched exactly`

const program = createProgram('build-static-index')
  .description(
    'Index JSON lines or tables (TSV, CSV, VCF, BED, GFF) for queries by key and locus. Writes only under ROOT/_index/.\n' +
      'With no --name, brings every index of the root up to date.',
  )
  .argument('<root>', 'a folder, or s3://bucket[/path]')
  .option('--name <name>', 'the index to define, or redefine, and build')
  .option('--prefix <prefix>', 'its data: a folder or one file, relative to the root')
  .option('--schema <schema>', 'its keys and locus, see below; VCF, BED, GFF and most GWAS tables need none')
  .option('--case-sensitive', 'compare keys exactly, where otherwise case and accents are ignored')
  .option('--genes <file>', 'a GFF3 file (path or URL) with the gene names and aliases for the whole root')
  .option(
    '--summary <fields>',
    'numeric fields, such as pValue, to summarise for filters and plots',
    commaList,
  )
  .option(
    '--text <fields>',
    'fields, such as name,description, whose words search finds records by',
    commaList,
  )
  .option('--pack', 'index a compressed copy of the data, sorted for the schema and kept under _index/')
  .option(
    '--workers <n>',
    'tasks to run at once (default: one for each core, or 64 on Lambda)',
    wholeNumber(1),
  )
  .option('--use-lambda', 'run the tasks on the Lambda function named in BIOINDEX_LAMBDA_FUNCTION')
  .option('--rebuild', 'read all the data, even files that have not changed')
  .option('--skip-field-check', 'do not fail early when a sample of the data lacks a schema field')
  // Private to builder/spark/static_bioindex.py.
  .addOption(new Option('--spark-driver').hideHelp())
  .addOption(new Option('--spark-executor').hideHelp())
  .addHelpText('after', SCHEMA_HELP)
  .addHelpText(
    'after',
    examples(
      'build-static-index data --name associations --prefix associations/ \\',
      '    --schema phenotype,chromosome:position --genes genes.gff3.gz',
      "build-static-index s3://bucket/portal --name variant --prefix variants/ --schema 'varId|dbSNP'",
      'build-static-index data --name gwas --prefix crohns.tsv.gz',
      'build-static-index data',
    ),
  )
  .action(async (root: string, flags: BuildFlags & { sparkExecutor?: boolean }) => {
    flags.genes ??= defaultGenes()
    try {
      if (flags.sparkExecutor) await (await import('../spark/task-runner.ts')).runPipedTasks()
      else await buildAndReport(root, flags)
    } finally {
      // After an early error, the job's open pipe would keep this process alive.
      if (flags.sparkDriver) process.stdin.destroy()
    }
  })

addSettings(program)
await runProgram(program)
