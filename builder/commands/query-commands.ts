import type { Command } from 'commander'
import type { Engine } from '../../shared/query/engine.ts'
import { engineAt, ONE_PASS } from './open-root.ts'
import { commaList, examples, printResult, wholeNumber } from './program.ts'
import { printLines, printRecords, type RecordFlags, withRecordFlags } from './record-output.ts'
import { type SelectionFlags, toChoices, toSelectionOptions, withSelectionFlags } from './selection-flags.ts'

export function addQueryCommands(program: Command, root: () => string): void {
  const engine = (): Promise<Engine> => engineAt(root(), ONE_PASS)

  withRecordFlags(withSelectionFlags(program.command('query')))
    .option('--top <n>', 'only the n records with the least value of --by, in that order', wholeNumber(0))
    .option('--by <field>', 'the numeric field that --top ranks by')
    .option('--with-path', "tell each record's file")
    .option('--descending', 'make --top take the greatest values')
    .description('print the records that have these keys and overlap this locus')
    .argument('<name>', 'the index')
    .argument(
      '[q...]',
      'a value for each key, then a region or a gene (or * for the genome) if the index has a locus',
    )
    .addHelpText(
      'after',
      examples(
        'static-bioindex query associations T2D TCF7L2',
        'static-bioindex query associations T2D 8:117,962,512-118,188,953 --format tsv',
        'static-bioindex query associations T2D 8:118184783/50000 --limit 10',
        "static-bioindex query associations T2D '*' --where 'pValue<5e-8'",
        "static-bioindex query associations T2D '*' --top 100 --by pValue",
        'static-bioindex query variant rs7903146 --or rs13266634',
      ),
    )
    .action(async (name: string, args: string[], flags: RecordFlags & SelectionFlags) => {
      const opened = await engine()
      const choices = toChoices(args, flags)
      await printRecords(
        options => opened.query(name, choices, { ...options, ...toSelectionOptions(flags) }),
        flags,
      )
    })

  withSelectionFlags(program.command('count'))
    .description('print exactly how many records a query has, or with no arguments the whole index')
    .argument('<name>', 'the index')
    .argument('[q...]', 'as for query')
    .addHelpText(
      'after',
      examples('static-bioindex count associations T2D chr8', 'static-bioindex count associations'),
    )
    .action(async (name: string, args: string[], flags: SelectionFlags) =>
      printResult(
        `${await (await engine()).count(name, toChoices(args, flags), toSelectionOptions(flags))}\n`,
      ),
    )

  withSelectionFlags(program.command('files'))
    .description('print each file that has records for a query, and exactly how many')
    .argument('<name>', 'the index')
    .argument('[q...]', 'as for query')
    .addHelpText('after', examples('static-bioindex files peaks 8:118,184,000-118,185,000'))
    .action(async (name: string, args: string[], flags: SelectionFlags) => {
      const files = await (await engine()).files(name, toChoices(args, flags), toSelectionOptions(flags))
      await printLines(files.map(({ path, records }) => `${path}\t${records}`))
    })

  program
    .command('lines')
    .description('print the records on some lines of one file, counted from 1 as an editor does')
    .argument('<name>', 'the index')
    .argument('<file>', 'its path from the root, or its name')
    .argument('<first>', 'the first line', wholeNumber(1))
    .argument('[last]', 'the last line (default: the first)', wholeNumber(1))
    .addHelpText('after', examples('static-bioindex lines peaks liver.bed.gz 1000 1020'))
    .action(async (name: string, file: string, first: number, last: number | undefined) => {
      const opened = await engine()
      await printRecords(options => opened.atLines(name, file, first, last ?? first, options), {})
    })

  program
    .command('match')
    .description('print the keys that start with the last argument, given the earlier ones whole')
    .argument('<name>', 'the index')
    .argument('<q...>', "whole keys, then the start of the next; '*' for all")
    .option('--limit <n>', 'stop after this many keys', wholeNumber(0))
    .option(
      '--arity <n>',
      'which index of this name to use (default: the lowest arity that fits)',
      wholeNumber(1),
    )
    .addHelpText(
      'after',
      examples('static-bioindex match variant rs7903 --limit 20', "static-bioindex match clumps T2D '*'"),
    )
    .action(async (name: string, args: string[], flags: { limit?: number; arity?: number }) => {
      for await (const keys of (await engine()).match(name, args, flags))
        await printLines(keys.map(key => key.replaceAll('\n', '\\n').replaceAll('\r', '\\r')))
    })

  program
    .command('keys')
    .description('print each distinct combination of keys as a JSON array')
    .argument('<name>', 'the index')
    .argument('<arity>', 'how many arguments its queries take', wholeNumber(1))
    .option('--columns <a,b>', 'only these keys', commaList)
    .addHelpText(
      'after',
      examples('static-bioindex keys associations 2', 'static-bioindex keys clumps 2 --columns clump'),
    )
    .action(async (name: string, arity: number, flags: { columns?: string[] }) => {
      for await (const tuples of (await engine()).keys(name, arity, flags)) {
        await printLines(tuples.map(tuple => JSON.stringify(tuple)))
      }
    })

  withRecordFlags(program.command('all'))
    .description("print every record of an index's files, indexed or not")
    .argument('<name>', 'the index')
    .addHelpText('after', examples('static-bioindex all associations | head'))
    .action(async (name: string, flags: RecordFlags) => {
      const opened = await engine()
      await printRecords(options => opened.all(name, options), flags)
    })
}
