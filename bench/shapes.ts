import { execFileSync } from 'node:child_process'
import { mkdirSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { awsEnvironment } from '../fixtures/hosts/moto.ts'
import {
  type Association,
  associationLine,
  simulateAssociations,
  simulateVariants,
} from '../fixtures/simulate/associations.ts'
import { Random } from '../fixtures/simulate/random.ts'
import { writeSparkFolder } from '../fixtures/simulate/spark-folder.ts'
import { formatBytes } from '../shared/wording.ts'
import { checkIdIndex, checkLocusIndex, locusBuild } from './checked-builds.ts'
import { startFolderS3 } from './folder-s3.ts'
import { type Probes, probesOf } from './probes.ts'
import { type Contender, peakBytes, race, typical } from './race.ts'
import { against, noted, type Row, seconds } from './report.ts'
import { buildCommand, timeCommand } from './timing.ts'
import {
  bgzippedRoot,
  mapLines,
  PART_COUNT,
  prepared,
  W_ID,
  W_LOCUS,
  workloadRoot,
  workloadRows,
} from './workload.ts'

const ROUNDS = 3
const PHENOTYPE_COUNT = 1700
/** Wide records are about nine times as long, so this share of W's count takes about as many bytes. */
const WIDE_SHARE = 0.12
const S3_LATENCY_MS = 30

/** About 2 kB: frequencies by ancestry, and a list of consequences as VEP writes them. */
function wideLine(association: Association, random: Random): string {
  const frequencies = Object.fromEntries(
    ['AA', 'AF', 'EA', 'EU', 'HS', 'SA'].map(name => [name, random.next()]),
  )
  const consequences = Array.from({ length: 4 + random.below(6) }, () => ({
    gene_symbol: `SIMG${random.below(60_000)}`,
    transcript_id: `ENST${String(random.below(1e9)).padStart(11, '0')}`,
    consequence_terms: ['intron_variant', 'non_coding_transcript_variant'].slice(0, 1 + random.below(2)),
    impact: random.pick(['MODIFIER', 'LOW', 'MODERATE']),
    canonical: random.next() < 0.2,
    hgvsc: `c.${random.below(9000)}+${random.below(900)}A>G`,
    scores: { cadd: Number((30 * random.next()).toFixed(3)), gerp: random.normal() },
  }))
  return `${JSON.stringify({ frequencies, consequences }).slice(0, -1)},${associationLine(association).slice(1)}`
}

function sparkRoot(name: string, records: number, lines: () => Iterable<string>): Promise<string> {
  return prepared(`${name}-${records}`, root =>
    writeSparkFolder(join(root, 'associations'), lines(), Math.ceil(records / PART_COUNT)),
  )
}

function* manyPhenotypes(variantCount: number): Generator<string> {
  for (let i = 0; i < PHENOTYPE_COUNT; i++) {
    const phenotype = { name: `Trait${i}`, samples: 50_000, peaks: {} }
    yield* mapLines(simulateAssociations(simulateVariants(variantCount), phenotype, i), associationLine)
  }
}

function shuffledRoot(root: string, records: number): Promise<string> {
  return prepared(`shuffled-${records}`, into => {
    mkdirSync(join(into, 'associations'))
    const parts = readdirSync(join(root, 'associations')).map(name => join(root, 'associations', name))
    // A part file serves as the seed, so the order is the same each time.
    const script =
      'out=$1; size=$2; shift 2; cat "$@" | shuf --random-source="${@: -1}" | split -d -l "$size" --additional-suffix=.json - "$out"'
    execFileSync('bash', [
      '-c',
      script,
      '-',
      join(into, 'associations', 'part-'),
      String(records / PART_COUNT),
      ...parts,
    ])
  })
}

/** Builds by locus over other shapes of data, where a cliff could hide. */
export async function measureShapes(records: number): Promise<Row[]> {
  const root = await workloadRoot(records)
  const probes = await probesOf(root, records)
  const wideCount = records * WIDE_SHARE
  const variantCount = Math.round(records / PHENOTYPE_COUNT)
  const random = new Random(1)
  const scanned = async (other: string, count: number): Promise<[string, Probes]> => [
    other,
    await probesOf(other, count),
  ]
  const shapes: Record<string, () => Promise<[string, Probes]>> = {
    W: () => scanned(root, records),
    'Nested records of 2 kB': async () =>
      scanned(
        await sparkRoot('wide', wideCount, () =>
          mapLines(workloadRows(wideCount), row => wideLine(row, random)),
        ),
        wideCount,
      ),
    '1,700 phenotypes': async () =>
      scanned(await sparkRoot('phenotypes', records, () => manyPhenotypes(variantCount)), records),
    'W shuffled': async () => scanned(await shuffledRoot(root, records), records),
    'W as BGZF': async () => [await bgzippedRoot(records), probes],
  }
  const rows: Row[] = []
  for (const [name, prepare] of Object.entries(shapes)) {
    const [shapeRoot, shapeProbes] = await prepare()
    const { ours } = await race(ROUNDS, { ours: locusBuild(shapeRoot, shapeProbes) })
    const speed = `${formatBytes(shapeProbes.textBytes / typical(ours))}/s`
    rows.push(
      noted(name, `${seconds(typical(ours))}, ${speed} of text, ${formatBytes(peakBytes(ours))} at the peak`),
    )
  }
  return [...rows, ...(await measureS3(root, probes))]
}

/** The server shares the cores, so the same build with no latency is the limit. */
async function measureS3(root: string, probes: Probes): Promise<Row[]> {
  const fromS3 =
    (definition: typeof W_LOCUS, latencyMs: number): Contender =>
    async () => {
      rmSync(join(root, '_index'), { recursive: true, force: true })
      const s3 = await startFolderS3(root, latencyMs)
      const sample = await timeCommand(buildCommand('s3://bench', definition), {
        env: awsEnvironment(s3.url),
      }).finally(() => s3.close())
      await (definition === W_LOCUS ? checkLocusIndex : checkIdIndex)(root, probes)
      return sample
    }
  const rows: Row[] = []
  for (const [name, definition] of Object.entries({ 'W-locus': W_LOCUS, 'W-id': W_ID })) {
    const { far, near } = await race(definition === W_ID ? 1 : ROUNDS, {
      far: fromS3(definition, S3_LATENCY_MS),
      near: fromS3(definition, 0),
    })
    rows.push(
      against(`${name} from S3 at ${S3_LATENCY_MS} ms: speed against no latency`, far, near),
      noted(`${name} from S3: peak memory`, formatBytes(peakBytes(far))),
    )
  }
  return rows
}
