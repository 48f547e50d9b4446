import { type Command, Option } from 'commander'
import { UsageError } from '../../shared/errors.ts'
import type { TabixIndexOptions } from '../tabix/layout.ts'
import { printBytes, printWarning, tidyOnSignal } from './file-output.ts'
import { examples, printResult, wholeNumber } from './program.ts'

interface IndexFlags extends Pick<
  TabixIndexOptions,
  'preset' | 'zeroBased' | 'comment' | 'skipLines' | 'csi' | 'force'
> {
  sequence?: number
  begin?: number
  end?: number
}

interface QueryFlags {
  regions?: string
  printHeader?: boolean
  onlyHeader?: boolean
  listChroms?: boolean
}

export function addTabixCommand(program: Command): void {
  // The program takes its own options from anywhere in the line, and one of them is -e too.
  if (commandName(program, process.argv.slice(2)) === 'tabix') program.enablePositionalOptions()
  program
    .command('tabix')
    .description('index a sorted, bgzipped table, or print its lines in some regions')
    .argument('<file>', 'a path; for queries also an http(s) URL or s3://bucket/key')
    .argument('[region...]', 'chr1, chr1:100 or chr1:100-200, counted from 1 with the end included')
    .helpOption('--help')
    .addOption(
      new Option('-p, --preset <format>', "the format (default: from the file's name)").choices([
        'gff',
        'bed',
        'sam',
        'vcf',
      ]),
    )
    .option('-s, --sequence <column>', 'the column of sequence names (default: 1)', wholeNumber(1))
    .option('-b, --begin <column>', 'the column of starts (default: 4)', wholeNumber(1))
    .option(
      '-e, --end <column>',
      'the column of ends; the same as -b if there is none (default: 5)',
      wholeNumber(0),
    )
    .option('-0, --zero-based', 'positions are as in BED')
    .option('-S, --skip-lines <n>', 'skip the first n lines', wholeNumber(0))
    .option('-c, --comment <char>', 'skip lines that start with this character (default: #)')
    .option('-C, --csi', 'write a .csi in place of a .tbi, as positions past 2^29 need')
    .option('-f, --force', 'replace an index that exists')
    .option('-R, --regions <file>', 'query the regions in a .bed file, or a table of name, position and end')
    .option('-h, --print-header', 'print the header before the records')
    .option('-H, --only-header', 'print only the header')
    .option('-l, --list-chroms', 'print the sequence names')
    .addHelpText(
      'after',
      examples(
        'static-bioindex tabix calls.vcf.gz',
        'static-bioindex tabix -s 1 -b 2 -e 2 -S 1 gwas.tsv.gz',
        'static-bioindex tabix -h calls.vcf.gz chr8:118,184,000-118,185,000',
        'static-bioindex tabix -R targets.bed https://example.org/calls.vcf.gz',
      ),
    )
    .action((file: string, regions: string[], flags: IndexFlags & QueryFlags) => {
      if (regions.length > 0 || flags.regions !== undefined || flags.onlyHeader || flags.listChroms)
        return query(file, regions, flags)
      if (flags.printHeader) throw new UsageError('-h needs a region. For the header alone, use -H.')
      return index(file, flags)
    })
}

function commandName(program: Command, args: string[]): string | undefined {
  const takesValue = (arg: string | undefined): boolean =>
    arg !== undefined &&
    program.options.some(option => option.required && [option.short, option.long].includes(arg))
  return args.find((arg, at) => !arg.startsWith('-') && !takesValue(args[at - 1]))
}

async function index(file: string, { sequence, begin, end, ...flags }: IndexFlags): Promise<void> {
  const { buildTabixIndex } = await import('../tabix/build-index.ts')
  await tidyOnSignal()
  const columns = { sequenceColumn: sequence, beginColumn: begin, endColumn: end }
  await buildTabixIndex(file, { ...flags, ...columns, onWarning: printWarning })
}

async function query(file: string, texts: string[], flags: QueryFlags): Promise<void> {
  const { LineReader } = await import('../tabix/line-reader.ts')
  const { readRegionsFile } = await import('../tabix/regions.ts')
  const reader = await LineReader.open(file, printWarning)
  if (flags.listChroms) return printResult(reader.contigs.map(name => `${name}\n`).join(''))
  if (flags.onlyHeader) return printBytes(reader.header())
  // Every region is checked before anything is printed.
  const listed = flags.regions === undefined ? [] : await readRegionsFile(flags.regions)
  const regions = [...listed, ...texts.flatMap(text => reader.resolve(text))]
  if (flags.printHeader) await printBytes(reader.header())
  for (const region of regions) await printBytes(reader.records(region))
}
