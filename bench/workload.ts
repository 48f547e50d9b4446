import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import {
  type Association,
  associationLine,
  simulateAssociations,
  simulateVariants,
} from '../fixtures/simulate/associations.ts'
import { simulateGenesGff3 } from '../fixtures/simulate/genome.ts'
import { Random } from '../fixtures/simulate/random.ts'
import { writeSparkFolder } from '../fixtures/simulate/spark-folder.ts'

export const W_RECORDS = 10_000_000
const PART_COUNT = 8
/** With an ID, a name and two aliases each, about as many names as GENCODE's genes have. */
const GENE_COUNT = 60_000
const PHENOTYPE = { name: 'T2D', samples: 900_000, peaks: { TCF7L2: 21, CDKAL1: 13, SLC30A8: 12, FTO: 10 } }

export const W_LOCUS = { name: 'locus', prefix: 'associations', schema: 'phenotype,chromosome:position' }
export const W_SUMMARY = { ...W_LOCUS, name: 'summary', summary: ['pValue'] }
export const W_ID = { name: 'id', prefix: 'associations', schema: 'varId|dbSNP' }

export function workloadRows(records: number): Iterable<Association> {
  return simulateAssociations(simulateVariants(records), PHENOTYPE, 1)
}

export function* mapLines<Row>(rows: Iterable<Row>, toLine: (row: Row) => string): Generator<string> {
  for (const row of rows) yield toLine(row)
}

/** Makes a folder once, and keeps it for later runs. */
export async function prepared(
  name: string,
  make: (folder: string) => void | Promise<void>,
): Promise<string> {
  const folder = join(process.env.BENCH_FOLDER ?? '.bench', name)
  if (!existsSync(join(folder, '.complete'))) {
    console.error(`Preparing ${folder}`)
    rmSync(folder, { recursive: true, force: true })
    mkdirSync(folder, { recursive: true })
    await make(folder)
    writeFileSync(join(folder, '.complete'), '')
  }
  return folder
}

/** A root that holds workload W, or the same with another number of records or parts. */
export function workloadRoot(records: number, parts = PART_COUNT): Promise<string> {
  return prepared(parts === PART_COUNT ? `w-${records}` : `w-${records}-in-${parts}`, root => {
    const lines = mapLines(workloadRows(records), associationLine)
    writeSparkFolder(join(root, 'associations'), lines, Math.ceil(records / parts))
    writeFileSync(join(root, 'genes.gff3'), simulateGenesGff3(new Random(1), GENE_COUNT))
  })
}
