import { type Command, Option } from 'commander'
import type { Feature } from '../../shared/gff/feature.ts'
import { modelsNamed, toAnnotation } from '../../shared/gff/indexed-annotation.ts'
import type { GffItem } from '../../shared/gff/read-items.ts'
import { standAlone } from '../../shared/gff/subset.ts'
import { writeItems } from '../../shared/gff/write-items.ts'
import { type Depth, namedLines } from '../gff/named-lines.ts'
import type { SpliceOptions } from '../gff/spliced-fasta.ts'
import { engineAt } from './open-root.ts'
import { examples, printMessage, printResult } from './program.ts'

const ID_HELP = 'an ID or, in any case, a name or an alias'

export function addGffIndexCommands(gff: Command, root: () => string): void {
  gff
    .command('get')
    .description('print features of an index as GFF3')
    .argument('<name>', 'the index')
    .argument('<id...>', ID_HELP)
    .addOption(new Option('--children', 'their children too').conflicts('descendants'))
    .option('--descendants', 'all that lies beneath them too')
    .addHelpText('after', examples('static-bioindex gff get gencode TCF7L2 --descendants'))
    .action(async (name: string, ids: string[], flags: Depth) => {
      await printModels(namedLines(await modelsNamed(await engineAt(root()), name, ids), ids, flags))
    })

  gff
    .command('region')
    .description('print as GFF3 the whole models that have a feature in a region')
    .argument('<name>', 'the index')
    .argument('<region>', 'such as 8:100-200, with the end included; a sequence; a gene; or * for everywhere')
    .option('--type <type>', 'only models whose feature there has this type')
    .addHelpText(
      'after',
      examples(
        'static-bioindex gff region gencode 10:112,950,000-113,170,000',
        "static-bioindex gff region gencode '*' --type tRNA",
      ),
    )
    .action(async (name: string, region: string, flags: { type?: string }) => {
      await printModels(toAnnotation(await engineAt(root()), name).region(region, flags))
    })

  gff
    .command('sequence')
    .description("print features' spliced sequences as FASTA, one for each transcript")
    .argument('<name-or-file>', 'an index, or a GFF3 or GTF file')
    .argument('<id...>', ID_HELP)
    .option('--fasta <file>', "the genome, as a path or a URL (default: the annotation's ##FASTA part)")
    .option('--type <type>', "the parts to join, such as CDS (default: exon, else the feature's own lines)")
    .addHelpText(
      'after',
      examples('static-bioindex gff sequence gencode TCF7L2 --type CDS --fasta hg38.fa.gz'),
    )
    .action(async (nameOrFile: string, ids: string[], flags: SpliceOptions) => {
      const { findNamed } = await import('../gff/sequence-sources.ts')
      const { splicedFasta } = await import('../gff/spliced-fasta.ts')
      const annotation = await findNamed(nameOrFile, ids, root, text => printMessage(`warning: ${text}`))
      for await (const record of splicedFasta(annotation, ids, flags)) await printResult(record)
    })
}

async function printModels(models: AsyncIterable<Feature[]> | Iterable<Feature[]>): Promise<void> {
  async function* items(): AsyncGenerator<GffItem> {
    for await (const model of models) yield { kind: 'model', features: standAlone(model) }
  }
  // The version line waits for the first model, so that a wrong call prints nothing.
  let held: string | undefined
  for await (const text of writeItems(items())) {
    if (held !== undefined) await printResult(held + text)
    held = held === undefined ? text : ''
  }
  await printResult(held ?? '')
}
