import { execFileSync } from 'node:child_process'
import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { type Association, javaNumber } from '../fixtures/simulate/associations.ts'
import { partName, writeSparkFolder } from '../fixtures/simulate/spark-folder.ts'
import { formatBytes } from '../shared/wording.ts'
import { atLeast, atMost, noted, type Row, seconds, times } from './report.ts'
import { median, type Timed, timeCommand, timeFreshBuild } from './timing.ts'
import { mapLines, prepared, W_ID, W_LOCUS, workloadRows } from './workload.ts'

const ROUNDS = 7
const ID_ROUNDS = 3

function tsvLine(a: Association): string {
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

/** The same rows as tabix likes them best: tab-separated, locus first, already bgzipped. */
export async function bgzippedRows(records: number): Promise<string> {
  const folder = await prepared(`w-${records}-tabix`, into => {
    writeSparkFolder(into, mapLines(workloadRows(records), tsvLine), records)
    renameSync(join(into, partName(0)), join(into, 'rows.tsv'))
    execFileSync('bgzip', ['-@2', join(into, 'rows.tsv')])
  })
  return join(folder, 'rows.tsv.gz')
}

export async function measureBuildSpeed(root: string, records: number): Promise<Row[]> {
  const tabix = ['tabix', '-f', '-s1', '-b2', '-e2', await bgzippedRows(records)]
  // The first round only warms the page cache.
  const rounds = Array.from(
    { length: ROUNDS + 1 },
    () => [timeFreshBuild(root, W_LOCUS), timeCommand(tabix)] as const,
  ).slice(1)
  const locus = rounds.map(([ours]) => ours)
  const ids = Array.from({ length: ID_ROUNDS }, () => timeFreshBuild(root, W_ID))
  const typical = (runs: Timed[]): string => seconds(median(runs.map(run => run.seconds)))
  const peak = (runs: Timed[]): number => Math.max(...runs.map(run => run.peakBytes))
  const speedUp = median(rounds.map(([ours, theirs]) => theirs.seconds / ours.seconds))
  return [
    atLeast(
      'W-locus build, speed against tabix',
      speedUp,
      2,
      times,
      ` (${typical(locus)} against ${typical(rounds.map(([, theirs]) => theirs))})`,
    ),
    atMost('W-locus build, peak memory', peak(locus), 512e6, formatBytes),
    noted('W-id build with prefix files', typical(ids)),
    atMost('W-id build, peak memory', peak(ids), 1e9, formatBytes),
  ]
}
