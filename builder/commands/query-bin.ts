#!/usr/bin/env node
import { addDoctorCommand } from './doctor-command.ts'
import { createProgram, examples, runProgram } from './program.ts'
import { addQueryCommands } from './query-commands.ts'
import { addServeCommand } from './serve-command.ts'
import { addUpkeepCommands } from './upkeep-commands.ts'

const program = createProgram('static-bioindex')
  .description('Query the indexes that build-static-index wrote.')
  .option(
    '--root <root>',
    'a folder, s3://bucket[/path] or an http(s) URL (default: s3://$BIOINDEX_S3_BUCKET, else .)',
  )
  .configureHelp({ showGlobalOptions: true })
  .addHelpText(
    'after',
    examples(
      'static-bioindex --root data list',
      'static-bioindex --root data query associations T2D TCF7L2',
      'static-bioindex --root s3://bucket/portal count associations T2D 8:1-5,000,000',
      'static-bioindex --root https://example.org/portal match variant rs7903 --limit 20',
    ),
  )

/** Commands ask for it when they run, by which time the options are parsed. */
function root(): string {
  const bucket = process.env.BIOINDEX_S3_BUCKET?.replace(/^s3:\/\//, '')
  return program.opts<{ root?: string }>().root ?? (bucket ? `s3://${bucket}` : '.')
}

addQueryCommands(program, root)
addServeCommand(program, root)
addUpkeepCommands(program, root)
addDoctorCommand(program, root)
await runProgram(program)
