#!/usr/bin/env node
import { defaultRoot } from '../settings/locations.ts'
import { addSettings } from '../settings/settings-option.ts'
import { addBgzipCommand } from './bgzip-command.ts'
import { addDefineCommands } from './define-commands.ts'
import { addDoctorCommand } from './doctor-command.ts'
import { addFaidxCommand } from './faidx-command.ts'
import { addGffCommands } from './gff-commands.ts'
import { addListCommand } from './list-command.ts'
import { createProgram, examples, runProgram } from './program.ts'
import { addQueryCommands } from './query-commands.ts'
import { addSchemaCommand } from './schema-command.ts'
import { addSearchCommand } from './search-command.ts'
import { addServeCommand } from './serve-command.ts'
import { addTabixCommand } from './tabix-command.ts'
import { addUpkeepCommands } from './upkeep-commands.ts'

const program = createProgram('static-bioindex')
  .description('Query, define and maintain the indexes of a root.')
  .option(
    '--root <root>',
    'a folder, s3://bucket[/path] or an http(s) URL (default: s3://$BIOINDEX_S3_BUCKET/$BIOINDEX_S3_SUBDIR, else .)',
  )
  .configureHelp({ showGlobalOptions: true })
  .addHelpText(
    'after',
    examples(
      'static-bioindex --root data list',
      "static-bioindex --env-file portal.env index '*'",
      'static-bioindex --root data query associations T2D TCF7L2',
      'static-bioindex --root s3://bucket/portal count associations T2D 8:1-5,000,000',
      'static-bioindex --root https://example.org/portal match variant rs7903 --limit 20',
    ),
  )

/** Commands ask for it when they run, by which time the options are parsed. */
function root(): string {
  return program.opts<{ root?: string }>().root ?? defaultRoot()
}

addSettings(program)
addQueryCommands(program, root)
addSearchCommand(program, root)
addListCommand(program, root)
addDefineCommands(program, root)
addServeCommand(program, root)
addUpkeepCommands(program, root)
addSchemaCommand(program, root)
addDoctorCommand(program, root)
addGffCommands(program, root)
addBgzipCommand(program)
addTabixCommand(program)
addFaidxCommand(program)
await runProgram(program)
