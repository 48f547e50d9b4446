import { strictEqual } from 'node:assert'
import { spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { createReadStream, rmSync, statSync } from 'node:fs'
import { dirname } from 'node:path'
import { open } from '../builder/entries/client.ts'
import { formatBytes } from '../shared/wording.ts'
import { tabixIndexing } from './build-speed.ts'
import { probesOf } from './probes.ts'
import { type Contender, race } from './race.ts'
import { against, noted, type Row } from './report.ts'
import { timeCommand, timeFreshBuild } from './timing.ts'
import { bgzippedTable, scratchPath, W_LOCUS, workloadRoot } from './workload.ts'

const ROUNDS = 5
const COMPRESS_ROUNDS = 3
const OURS = [process.execPath, 'dist/node/query-bin.js']
const GOAL = { timesPeer: 1.5 }

async function digest(chunks: AsyncIterable<Uint8Array>): Promise<string> {
  const hash = createHash('sha256')
  for await (const chunk of chunks) hash.update(chunk)
  return hash.digest('hex')
}

const digestOfOutput = (command: string, ...args: string[]): Promise<string> =>
  digest(spawn(command, args).stdout)

/** Our bgzip and tabix against htslib's, on W as one table. Each prints to a file. */
export async function measureHtslib(records: number): Promise<Row[]> {
  const table = await bgzippedTable(records)
  const text = table.replace(/\.gz$/, '')
  const probes = await probesOf(await workloadRoot(records), records)
  const output = scratchPath('printed')
  const storedBytes: number[] = []

  const bothPrint = (
    rounds: number,
    command: string[],
    expected: string,
    digestOfResult: () => Promise<string>,
  ): ReturnType<typeof race<'ours' | 'htslib'>> => {
    const printing =
      (whole: string[]): Contender =>
      async () => {
        rmSync(output, { force: true })
        const sample = await timeCommand(whole, { output })
        strictEqual(await digestOfResult(), expected)
        return sample
      }
    return race(rounds, { ours: printing([...OURS, ...command]), htslib: printing(command) })
  }
  const printed = (): Promise<string> => digest(createReadStream(output))
  const whole = await digest(createReadStream(text))
  const compress = await bothPrint(COMPRESS_ROUNDS, ['bgzip', '-@2', '-c', text], whole, () => {
    storedBytes.push(statSync(output).size)
    return digestOfOutput('bgzip', '-@2', '-dc', output)
  })
  const decompress = await bothPrint(ROUNDS, ['bgzip', '-@2', '-dc', table], whole, printed)
  const index = await race(ROUNDS, {
    ours: tabixIndexing([...OURS, 'tabix'], table, probes),
    htslib: tabixIndexing(['tabix'], table, probes),
    async build() {
      const sample = await timeFreshBuild(dirname(table), { ...W_LOCUS, prefix: 'rows.tsv.gz' })
      const db = await open(dirname(table))
      for (const { text, lines } of probes.regions)
        strictEqual(await db.count(W_LOCUS.name, ['T2D', text]), lines.length)
      return sample
    },
  })
  const chromosome = await bothPrint(
    ROUNDS,
    ['tabix', table, '1'],
    await digestOfOutput('grep', '^1\t', text),
    printed,
  )
  const { chromosome: name, start, end } = probes.regions[0]!
  const inRegion = await digestOfOutput('awk', `$1 == "${name}" && $2 >= ${start} && $2 <= ${end}`, text)
  const region = await bothPrint(ROUNDS, ['tabix', table, `${name}:${start}-${end}`], inRegion, printed)
  rmSync(output)
  return [
    against("bgzip: time against htslib's", compress.ours, compress.htslib, GOAL),
    noted('The compressed table', `${formatBytes(storedBytes[0]!)} against ${formatBytes(storedBytes[1]!)}`),
    against("bgzip -d: time against htslib's", decompress.ours, decompress.htslib, GOAL),
    against("tabix, indexing: time against htslib's", index.ours, index.htslib, GOAL),
    against("tabix, printing chromosome 1: time against htslib's", chromosome.ours, chromosome.htslib, GOAL),
    against("tabix, printing 100 kb: time against htslib's", region.ours, region.htslib, GOAL),
    against('build-static-index on that very table: speed against tabix', index.build, index.htslib),
  ]
}
