import { encodeUtf8 } from '../../shared/format/bytes.ts'
import { buildFolder, GENE_NAMES_HEAD_PATH, GENE_REGIONS_HEAD_PATH } from '../../shared/format/paths.ts'
import { reviewFiles } from '../../shared/indexing/findings.ts'
import { type Pipeline, scanIndexes, writeIndex } from '../../shared/indexing/pipeline.ts'
import type { Gene } from '../../shared/query/genes.ts'
import { normalizeContig } from '../../shared/schema/locus.ts'
import type { BuildContext } from '../build/build-context.ts'
import { readHeadSlot, swapHead } from '../build/heads.ts'
import { newBuildName } from '../build/plan.ts'
import type { Store } from '../stores/store.ts'
import { fingerprint } from '../tasks/work-folder.ts'
import { annotationName, readAnnotationLines } from '../gff/annotation-file.ts'
import { readGenes } from './gff3-genes.ts'

const TABLES = [
  { headPath: GENE_REGIONS_HEAD_PATH, schema: 'chromosome:start-end' },
  { headPath: GENE_NAMES_HEAD_PATH, schema: 'keys,chromosome:start-end' },
]

export async function loadGenes(address: string, store: Store): Promise<Gene[]> {
  const genes = await readGenes(readAnnotationLines(address, store), annotationName(address))
  const placed = genes.map(gene => ({ gene, contig: normalizeContig(gene.chromosome) }))
  placed.sort(
    (a, b) => Number(a.contig > b.contig) - Number(a.contig < b.contig) || a.gene.start - b.gene.start,
  )
  return placed.map(({ gene }) => gene)
}

/** Saves the genes as JSON lines, and indexes them by name and by region like any other data. */
export async function publishGenes(genes: readonly Gene[], context: BuildContext): Promise<void> {
  const { store } = context
  const lines = genes.map(gene => `${JSON.stringify(gene)}\n`).join('')
  const name = `genes-${fingerprint(lines)}`
  const pipeline: Pipeline = {
    workshop: context.workshop,
    executor: context.executor,
    // Larger pages keep a million names within one level, and so a query by gene within its round trips.
    tuning: { ...context.tuning, pageBytes: context.tuning.pageBytes * 2 },
    workPath: task => context.workPath(task),
    startStage: () => () => {},
  }
  for (const { headPath, schema } of TABLES) {
    let slot = await readHeadSlot(store, headPath)
    if (slot.head?.definition.name === name && !context.options.rebuild) continue
    // Each index keeps its own copy, so that a build's folder holds all that it needs.
    const build = newBuildName()
    const prefix = `${buildFolder(build)}/genes.jsonl`
    await store.write(prefix, encodeUtf8(lines))
    const { path, bytes, version } = (await store.stat(prefix))!
    const job = { definition: { name, prefix, schema }, build, files: [{ path, bytes, version }] }
    const [scanned] = await scanIndexes([job], pipeline)
    const { head } = await writeIndex(scanned!, reviewFiles(job.definition, scanned!.files, true), pipeline)
    while (!(await swapHead(store, slot, head))) slot = await readHeadSlot(store, headPath)
  }
  await context.executor.clear()
}
