import { type Command, InvalidArgumentError, Option } from 'commander'
import { UsageError } from '../../shared/errors.ts'
import type { StreamOptions } from '../gff/run-stream.ts'
import type { Span } from '../gff/steps.ts'
import { printBytes, printWarning, tidyOnSignal } from './file-output.ts'
import { engineAt, ONE_PASS } from './open-root.ts'
import { examples, printMessage, wholeNumber } from './program.ts'

type StreamFlags = Omit<StreamOptions, 'contain' | 'overlap'> & { contain?: number[]; overlap?: number[] }

const STRANDS = ['+', '-', '.', '?']

export function addGffStreamCommands(gff: Command, root: () => string): void {
  const run = async (input: string, { contain, overlap, ...flags }: StreamFlags): Promise<void> => {
    const options: StreamOptions = {
      ...flags,
      ...(contain && { contain: toSpan('--contain', contain) }),
      ...(overlap && { overlap: toSpan('--overlap', overlap) }),
    }
    if (flags.gzip && flags.output === undefined && process.stdout.isTTY)
      throw new UsageError('Compressed data would go to the terminal. Add -o FILE, or redirect the output.')
    const { runStream } = await import('../gff/run-stream.ts')
    await tidyOnSignal()
    await runStream(input, options, {
      engine: () => engineAt(root(), ONE_PASS),
      print: printBytes,
      onFault: error => printMessage(`error: ${error.message}`),
      onWarning: printWarning,
    })
  }
  withStreamFlags(selectCommand(gff)).action(run)
  withStreamFlags(tidyCommand(gff)).action(run)
}

function selectCommand(gff: Command): Command {
  return gff
    .command('select')
    .description('print the whole gene models that pass every test, as gt select does')
    .usage('<input> [options]')
    .option('--seqid <name>', 'on this sequence')
    .option('--source <name>', 'with this source (column 2)')
    .option('--contain <start-and-end...>', 'within START END', addPosition)
    .option('--overlap <start-and-end...>', 'overlapping START END', addPosition)
    .addOption(new Option('--strand <strand>', 'on this strand').choices(STRANDS))
    .addOption(new Option('--targetstrand <strand>', 'drop a sole Target on another strand').choices(STRANDS))
    .option('--targetbest', 'keep only the best score for each Target on each sequence')
    .option('--hascds', 'with a CDS')
    .option('--maxgenelength <n>', 'drop longer genes', wholeNumber(0))
    .option('--maxgenenum <n>', 'drop all genes after the first n', wholeNumber(0))
    .option('--mingenescore <score>', 'drop genes with a lower score, or none', anyNumber)
    .option('--maxgenescore <score>', 'drop genes with a higher score, or none', anyNumber)
    .option('--minaveragessp <p>', 'drop models whose splice sites have a lower mean score', anyNumber)
    .option('--rule-files <file...>', 'JavaScript modules whose filter(feature) returns true to drop it')
    .addOption(
      new Option('--rule-logic <logic>', 'survive all rules (the default), or any').choices(['AND', 'OR']),
    )
    .option('--dropped-file <file>', 'write what was dropped to this file')
    .addHelpText(
      'after',
      examples(
        'static-bioindex gff select genes.gff3 --seqid chr8 --overlap 117962512 118188953 --retainids',
        'static-bioindex --root data gff select genes --hascds -o coding.gff3 --dropped-file rest.gff3',
      ),
    )
}

function tidyCommand(gff: Command): Command {
  return gff
    .command('tidy')
    .description('check an annotation and print it as valid GFF3, as gt gff3 does')
    .option('--sort', 'sort whole models by sequence and position')
    .option('--sortlines', 'sort single lines, as tabix needs')
    .option('--sortnum', 'sort, with chr2 before chr10')
    .option('--checkids', 'require IDs to be unique in the whole file')
    .option('--addids', 'add missing ##sequence-region lines (the default)')
    .option('--no-addids', 'do not add them')
    .option('--fixregionboundaries', 'widen each ##sequence-region to hold its features')
    .option('--addintrons', 'add introns between exons')
    .addOption(
      new Option('--offset <n>', 'add n to every position').argParser(integer).conflicts('offsetfile'),
    )
    .option('--offsetfile <file>', 'an offset for each sequence: offsets = { chr1 = 1000, chr2 = 500 }')
    .option('--setsource <name>', 'set the source (column 2) of every feature')
    .option('--typecheck <file>', 'check types, and those of parents, against an OBO file')
    .option('--xrfcheck <file>', 'check Dbxref and Ontology_term against a file of abbreviations')
    .addHelpText(
      'after',
      examples(
        'static-bioindex gff tidy genes.gff3 --checkids --typecheck so.obo > /dev/null',
        'static-bioindex gff tidy genes.gtf.gz --repair --retainids --sortlines -o genes.gff3.gz',
      ),
    )
}

function withStreamFlags(command: Command): Command {
  return command
    .argument('<input>', 'a path, a URL, - for stdin, or the name of an index')
    .option('--repair', 'mend the faults that can be mended, with a warning for each')
    .option('--retainids', 'keep the IDs, in place of gene1, mRNA1 and so on')
    .option('--width <n>', 'bases on a line of FASTA (default: 0, for all)', wholeNumber(0))
    .option('-o, --output <file>', 'write to this file, compressed if it ends in .gz')
    .option('--gzip', 'compress the output')
    .option('-f, --force', 'replace output files that exist')
}

function addPosition(text: string, earlier: number[] = []): number[] {
  if (earlier.length === 2) throw new InvalidArgumentError('Give START and END only, after the input.')
  return [...earlier, wholeNumber(1)(text)]
}

function toSpan(flag: string, [start, end]: number[]): Span {
  if (start !== undefined && end !== undefined && start <= end) return { start, end }
  throw new UsageError(`${flag} takes a start and an end that is no less, such as ${flag} 1000 2000.`)
}

function anyNumber(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text)
  throw new InvalidArgumentError('Give a number.')
}

function integer(text: string): number {
  if (/^-?\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text)
  throw new InvalidArgumentError('Give a whole number, which may be negative.')
}
