import { type Command, Option } from 'commander'
import { UsageError } from '../../shared/errors.ts'
import type { Feature } from '../../shared/gff/feature.ts'
import { featuresNamed } from '../../shared/gff/find-by-name.ts'
import { modelsNamed, toAnnotation } from '../../shared/gff/indexed-annotation.ts'
import type { Model } from '../../shared/gff/link.ts'
import type { GffItem } from '../../shared/gff/read-items.ts'
import { splicingsOf } from '../../shared/gff/spliced-parts.ts'
import { standAlone } from '../../shared/gff/subset.ts'
import { writeItems } from '../../shared/gff/write-items.ts'
import type { Engine } from '../../shared/query/engine.ts'
import { listNames, quote } from '../../shared/wording.ts'
import { examples, printMessage, printResult } from './program.ts'

const ID_HELP = 'an ID or, in any case, a name or an alias'

interface GetFlags {
  children?: boolean
  descendants?: boolean
}

interface SequenceFlags {
  fasta?: string
  type?: string
}

export function addGffIndexCommands(gff: Command, root: () => string): void {
  const engine = async (): Promise<Engine> => (await import('../node-engine.ts')).openEngine(root())

  gff
    .command('get')
    .description('print features of an index as GFF3')
    .argument('<name>', 'the index')
    .argument('<id...>', ID_HELP)
    .addOption(new Option('--children', 'their children too').conflicts('descendants'))
    .option('--descendants', 'all that lies beneath them too')
    .addHelpText('after', examples('static-bioindex gff get gencode TCF7L2 --descendants'))
    .action(async (name: string, ids: string[], flags: GetFlags) => {
      await printModels(chooseLines(await modelsNamed(await engine(), name, ids), ids, flags))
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
      await printModels(toAnnotation(await engine(), name).region(region, flags))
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
    .action((nameOrFile: string, ids: string[], flags: SequenceFlags) =>
      printSequences(nameOrFile, ids, flags, root),
    )
}

function requireFound(ids: readonly string[], found: readonly Feature[][]): void {
  const unknown = ids.filter((_, i) => found[i]!.length === 0).map(id => quote(id))
  if (unknown.length > 0) throw new UsageError(`No feature has the ID, name or alias ${listNames(unknown)}.`)
}

function chooseLines(models: readonly Model[], ids: readonly string[], flags: GetFlags): Feature[][] {
  const features = models.flat()
  const found = ids.map(id => featuresNamed(features, id))
  requireFound(ids, found)
  const below = (feature: Feature): Feature[] =>
    feature
      .descendants()
      .filter(one => flags.descendants || (flags.children && one.parents.includes(feature)))
  const chosen = new Set(found.flat().flatMap(one => [one, ...one.coFeatures, ...below(one)]))
  return models.map(model => model.filter(feature => chosen.has(feature)))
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

async function printSequences(
  nameOrFile: string,
  ids: string[],
  { fasta, type }: SequenceFlags,
  root: () => string,
): Promise<void> {
  const [{ findNamed }, { openReferences, readParts }] = await Promise.all([
    import('../gff/sequence-sources.ts'),
    import('../gff/feature-sequence.ts'),
  ])
  const annotation = await findNamed(nameOrFile, ids, root, text => printMessage(`warning: ${text}`))
  requireFound(ids, annotation.found)
  const splicings = annotation.found.flatMap((features, i) => {
    // A name that a gene shares with its parts, or that several lines of one feature have, counts once.
    const distinct = features.filter(
      (one, at) =>
        !one.ancestors().some(above => features.includes(above)) &&
        !features.slice(0, at).some(other => one.coFeatures.includes(other)),
    )
    const own = distinct.flatMap(feature => splicingsOf(feature, type))
    if (own.length === 0) throw new UsageError(`${quote(ids[i]!)} has no part of the type ${quote(type!)}.`)
    return own
  })
  const references = await openReferences(fasta, annotation)
  for (const { name, parts } of splicings) {
    const bases = await readParts(parts, references, annotation.circular)
    await printResult(`>${name}\n${bases.replace(/.{1,60}/g, '$&\n')}`)
  }
}
