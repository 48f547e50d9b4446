import type { Command } from 'commander'
import { UsageError } from '../../shared/errors.ts'
import { printBytes, printWarning, tidyOnSignal } from './file-output.ts'
import { examples, wholeNumber } from './program.ts'

interface BgzipFlags {
  decompress?: boolean
  stdout?: boolean
  index?: boolean
  indexName?: string
  force?: boolean
  threads?: number
}

const STDIN = '-'

export function addBgzipCommand(program: Command): void {
  program
    .command('bgzip')
    .description('compress files to BGZF, or decompress them; the input is always kept')
    .argument('[file...]', 'with none, or -, from stdin to stdout')
    .option('-d, --decompress', 'decompress BGZF or gzip')
    .option('-c, --stdout', 'write to stdout')
    .option('-i, --index', 'also write a .gzi index of the blocks')
    .option('-I, --index-name <file>', 'the name of that index (default: FILE.gz.gzi)')
    .option('-k, --keep', 'keep the input, as is always done')
    .option('-f, --force', 'replace output files that exist')
    .option('-@, --threads <n>', 'how many threads to use (default: one for each core)', wholeNumber(0))
    .addHelpText(
      'after',
      examples(
        'static-bioindex bgzip calls.vcf',
        'sort -k1,1 -k2,2n peaks.bed | static-bioindex bgzip > peaks.bed.gz',
        'static-bioindex bgzip -dc calls.vcf.gz',
      ),
    )
    .action(async (named: string[], flags: BgzipFlags) => {
      const files = named.length > 0 ? named : [STDIN]
      checkCall(files, flags)
      await tidyOnSignal()
      for (const file of files) await convert(file, flags)
    })
}

function checkCall(files: string[], { decompress, stdout, index, indexName, force }: BgzipFlags): void {
  const isToStdout = stdout === true || files.includes(STDIN)
  if (decompress && (index || indexName !== undefined))
    throw new UsageError('A .gzi is written while compressing. Leave out -d, or -i and -I.')
  if (indexName !== undefined && files.length > 1)
    throw new UsageError('-I names the index of one file only.')
  if (index && isToStdout && indexName === undefined)
    throw new UsageError('When the output goes to stdout, name its index with -I.')
  if (isToStdout && !decompress && !force && process.stdout.isTTY)
    throw new UsageError('Compressed data would go to the terminal. Name a file, or redirect the output.')
}

async function convert(file: string, flags: BgzipFlags): Promise<void> {
  const { bgunzip, compressFile, compressStream, decompressStream, withGzi } =
    await import('../tabix/bgzip.ts')
  const { localPath, readChunks } = await import('../tabix/local-files.ts')
  const { force, indexName } = flags
  // For htslib, 0 threads means none but the main one.
  const options = { force, threads: flags.threads === 0 ? 1 : flags.threads, onWarning: printWarning }
  const input = file === STDIN ? undefined : localPath(file)

  if (input !== undefined && !flags.stdout) {
    const gziPath = indexName ?? (flags.index ? `${input}.gz.gzi` : undefined)
    await (flags.decompress ? bgunzip(input, options) : compressFile(input, `${input}.gz`, gziPath, options))
    return
  }
  const [chunks, name] = input === undefined ? [process.stdin, 'stdin'] : [readChunks(input), input]
  if (flags.decompress) return printBytes(decompressStream(chunks, name, options))
  const gzi = indexName === undefined ? undefined : { path: indexName, input, force }
  return withGzi(compressStream(chunks, name, options), gzi, printBytes)
}
