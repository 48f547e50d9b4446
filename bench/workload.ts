import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import {
  type Association,
  associationLine,
  javaNumber,
  simulateAssociations,
  simulateVariants,
} from '../fixtures/simulate/associations.ts'
import { simulateGenesGff3 } from '../fixtures/simulate/genome.ts'
import { Random } from '../fixtures/simulate/random.ts'
import { partName, writeSparkFolder } from '../fixtures/simulate/spark-folder.ts'

export const W_RECORDS = 10_000_000
export const PART_COUNT = 8
export const BENCH_FOLDER = process.env.BENCH_FOLDER ?? '.bench'
/** With an ID, a name and two aliases each, about as many names as GENCODE's genes have. */
const GENE_COUNT = 60_000
const PHENOTYPE = { name: 'T2D', samples: 900_000, peaks: { TCF7L2: 21, CDKAL1: 13, SLC30A8: 12, FTO: 10 } }

export const W_LOCUS = { name: 'locus', prefix: 'associations', schema: 'phenotype,chromosome:position' }
export const W_SUMMARY = { ...W_LOCUS, name: 'summary', summary: ['pValue'] }
export const W_ID = { name: 'id', prefix: 'associations', schema: 'varId|dbSNP' }

export function workloadRows(records: number): Iterable<Association> {
  return simulateAssociations(simulateVariants(records), PHENOTYPE, 1)
}

export function workloadGenes(): string {
  return simulateGenesGff3(new Random(1), GENE_COUNT)
}

export function* mapLines<Row>(rows: Iterable<Row>, toLine: (row: Row) => string): Generator<string> {
  for (const row of rows) yield toLine(row)
}

export function scratchPath(name: string): string {
  mkdirSync(join(BENCH_FOLDER, 'scratch'), { recursive: true })
  return join(BENCH_FOLDER, 'scratch', name)
}

export function isPrepared(name: string): boolean {
  return existsSync(join(BENCH_FOLDER, name, '.complete'))
}

/** Makes a folder once, and keeps it for later runs. */
export async function prepared(
  name: string,
  make: (folder: string) => void | Promise<void>,
): Promise<string> {
  const folder = join(BENCH_FOLDER, name)
  if (!isPrepared(name)) {
    console.error(`Preparing ${folder}`)
    rmSync(folder, { recursive: true, force: true })
    mkdirSync(folder, { recursive: true })
    await make(folder)
    writeFileSync(join(folder, '.complete'), '')
  }
  return folder
}

export function workloadName(records: number, parts = PART_COUNT): string {
  return parts === PART_COUNT ? `w-${records}` : `w-${records}-in-${parts}`
}

/** A root that holds workload W, or the same with another number of records or parts. */
export function workloadRoot(records: number, parts = PART_COUNT): Promise<string> {
  return prepared(workloadName(records, parts), root => {
    const lines = mapLines(workloadRows(records), associationLine)
    writeSparkFolder(join(root, 'associations'), lines, Math.ceil(records / parts))
    writeFileSync(join(root, 'genes.gff3'), workloadGenes())
  })
}

/** W with each of its parts bgzipped. */
export async function bgzippedRoot(records: number): Promise<string> {
  const root = await workloadRoot(records)
  return prepared(`w-${records}-bgzf`, into => {
    const folder = join(into, 'associations')
    cpSync(join(root, 'associations'), folder, { recursive: true })
    for (const name of readdirSync(folder))
      if (name.endsWith('.json')) execFileSync('bgzip', ['-@2', join(folder, name)])
  })
}

const TABLE_HEADER =
  '#chromosome position varId dbSNP reference alt pValue beta stdErr zScore maf n phenotype'
export const TABIX_COLUMNS = ['-s1', '-b2', '-e2']

export function tableLine(a: Association): string {
  const numbers = [a.pValue, a.beta, a.stdErr, a.zScore, a.maf].map(javaNumber)
  return [
    a.chromosome,
    a.position,
    a.varId,
    a.dbSNP,
    a.reference,
    a.alt,
    ...numbers,
    `${a.n}.0`,
    a.phenotype,
  ].join('\t')
}

/** W's rows as tabix likes them best: tab-separated, locus first, already bgzipped. The text lies beside them. */
export async function bgzippedTable(records: number): Promise<string> {
  function* lines(): Generator<string> {
    yield TABLE_HEADER.replaceAll(' ', '\t')
    // Through JSON, so that numbers are rounded as those are with which answers are compared.
    yield* mapLines(workloadRows(records), row => tableLine(JSON.parse(associationLine(row)) as Association))
  }
  const folder = await prepared(`w-${records}-table`, into => {
    writeSparkFolder(into, lines(), records + 1)
    renameSync(join(into, partName(0)), join(into, 'rows.tsv'))
    execFileSync('bgzip', ['-@2', '-k', join(into, 'rows.tsv')])
  })
  return join(folder, 'rows.tsv.gz')
}
