import type { Command } from 'commander'
import { UsageError } from '../../shared/errors.ts'
import { printBytes, printWarning, tidyOnSignal } from './file-output.ts'
import { examples, printMessage, wholeNumber } from './program.ts'

interface FaidxFlags {
  reverseComplement?: boolean
  length?: number
}

const SAMTOOLS_LINE_BASES = 60

export function addFaidxCommand(program: Command): void {
  program
    .command('faidx')
    .description('index a plain or bgzipped FASTA file, or print some regions of it')
    .argument('<file>', 'a path; for regions also an http(s) URL or s3://bucket/key')
    .argument('[region...]', 'chr1, chr1:100 or chr1:100-200, counted from 1 with the end included')
    .option('-i, --reverse-complement', 'print the reverse complement')
    .option('-n, --length <bases>', `the bases on a line (default: ${SAMTOOLS_LINE_BASES})`, wholeNumber(1))
    .addHelpText(
      'after',
      examples(
        'static-bioindex faidx genome.fa',
        'static-bioindex faidx genome.fa chr8:118,184,000-118,185,000 chrM',
        'static-bioindex faidx -i https://example.org/genome.fa.gz chr1:100-200',
      ),
    )
    .action(async (file: string, regions: string[], flags: FaidxFlags) => {
      if (regions.length > 0) return print(file, regions, flags)
      if (flags.reverseComplement || flags.length !== undefined)
        throw new UsageError('-i and -n need a region. To index the file, leave them out.')
      const { localPath } = await import('../tabix/local-files.ts')
      await index(localPath(file))
    })
}

async function index(path: string): Promise<string> {
  const { writeIndex } = await import('../fasta/local-index.ts')
  await tidyOnSignal()
  const stem = await writeIndex(path, printWarning)
  if (stem !== path) printMessage(`The folder of ${path} is read-only, so its index is ${stem}.fai`)
  return stem
}

async function print(file: string, regions: string[], flags: FaidxFlags): Promise<void> {
  const { openReader } = await import('../fasta/open-reader.ts')
  const { formatRegions } = await import('../fasta/format-regions.ts')
  const format = { lineBases: flags.length ?? SAMTOOLS_LINE_BASES, reverse: flags.reverseComplement ?? false }
  const remedy = 'Make it with static-bioindex faidx, and keep it beside the FASTA file.'
  await printBytes(formatRegions(await openReader(file, {}, index, remedy), regions, format, printWarning))
}
