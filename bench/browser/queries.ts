import { execFileSync } from 'node:child_process'
import { closeSync, openSync, readSync, statSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { build } from '../../builder/entries/builder.ts'
import type { Association } from '../../fixtures/simulate/associations.ts'
import { formatBytes, formatCount } from '../../shared/wording.ts'
import { readJsonSql, runSql, sqlText } from '../peers/duckdb.ts'
import { scanFolder } from '../plain-scan.ts'
import { probesOf } from '../probes.ts'
import { type Contender, race } from '../race.ts'
import { against, noted, type Row } from '../report.ts'
import { median } from '../timing.ts'
import {
  BENCH_FOLDER,
  bgzippedRoot,
  bgzippedTable,
  prepared,
  TABIX_COLUMNS,
  tableLine,
  W_ID,
  W_LOCUS,
  workloadRoot,
} from '../workload.ts'
import type { ClientSpec, Question } from './clients.ts'
import { type Network, startTrials } from './trials.ts'

const NETWORK: Network = { latencyMs: 40, bytesPerSecond: 50e6 / 8 }
const COLD_ROUNDS = 11
const PAN_ROUNDS = 5
const WHOLE_ROUNDS = 3
const WINDOW_BASES = 100_000
const WINDOW_COUNT = 20
const CHROMOSOME = '8'
/** Smaller groups make a longer footer. Here the footer and one group take about as much as each other. */
const ROW_GROUP_ROWS = 16_384

const TEXT_FIELDS = ['varId', 'dbSNP', 'chromosome', 'reference', 'alt', 'phenotype']
const NUMBER_FIELDS = ['pValue', 'beta', 'stdErr', 'zScore', 'maf', 'n']

/** The peer gets a copy of the data sorted for each question. */
function parquetFolder(root: string, records: number): Promise<string> {
  return prepared(`w-${records}-parquet`, async into => {
    const typed = (names: string[], type: string): [string, string][] => names.map(name => [name, type])
    const columns = [
      ...typed(TEXT_FIELDS, 'VARCHAR'),
      ...typed(['position'], 'INTEGER'),
      ...typed(NUMBER_FIELDS, 'DOUBLE'),
    ]
    const rows = readJsonSql(root, Object.fromEntries(columns))
    for (const [name, order] of Object.entries({ locus: 'chromosome, position', id: 'dbSNP' })) {
      const target = sqlText(join(into, `${name}.parquet`))
      await runSql(`COPY (FROM ${rows} ORDER BY ${order}) TO ${target} (ROW_GROUP_SIZE ${ROW_GROUP_ROWS})`)
    }
  })
}

function parquetSizes(path: string): { fileBytes: number; footerBytes: number } {
  const fileBytes = statSync(path).size
  const end = Buffer.alloc(8)
  const descriptor = openSync(path, 'r')
  readSync(descriptor, end, 0, end.length, fileBytes - end.length)
  closeSync(descriptor)
  return { fileBytes, footerBytes: end.readUInt32LE(0) + end.length }
}

/** Queries in Chromium. Against @gmod/tabix both read the very same bgzipped table; ours also reads bgzipped JSON. */
export async function measureBrowser(records: number): Promise<Row[]> {
  const root = await workloadRoot(records)
  const [table, json, parquet] = [
    await bgzippedTable(records),
    await bgzippedRoot(records),
    await parquetFolder(root, records),
  ]
  execFileSync('tabix', ['-f', ...TABIX_COLUMNS, table])
  await build(dirname(table), { ...W_LOCUS, prefix: 'rows.tsv.gz' })
  for (const definition of [W_LOCUS, W_ID]) await build(json, definition)
  const probes = await probesOf(root, records)
  const variants: Association[] = []
  await scanFolder(join(root, 'associations'), record => {
    if (record.chromosome === CHROMOSOME) variants.push(record)
  })

  const trials = await startTrials(BENCH_FOLDER)
  const urlOf = (path: string): string => trials.url + relative(BENCH_FOLDER, path)
  const ours = (folder: string, index: string): ClientSpec => ({ kind: 'ours', url: urlOf(folder), index })
  const inParquet = (name: string): ClientSpec => {
    const path = join(parquet, `${name}.parquet`)
    return { kind: 'parquet', url: urlOf(path), ...parquetSizes(path) }
  }
  const byRegion = {
    table: ours(dirname(table), W_LOCUS.name),
    json: ours(json, W_LOCUS.name),
    tabix: { kind: 'tabix', url: urlOf(table) } satisfies ClientSpec,
  }
  const parse = (line: string): Association => JSON.parse(line) as Association
  const each = <Name extends string>(
    clients: Record<Name, ClientSpec>,
    contender: (client: ClientSpec) => Contender,
  ): Record<Name, Contender> =>
    Object.fromEntries(
      Object.entries<ClientSpec>(clients).map(([name, client]) => [name, contender(client)]),
    ) as Record<Name, Contender>

  const coldRegion =
    (client: ClientSpec): Contender =>
    round => {
      const { chromosome, start, end, lines } = probes.regions[round]!
      return trials.run(
        { client, warmUp: [], questions: [{ chromosome, start, end }] },
        lines.map(line => parse(line).varId),
        NETWORK,
      )
    }
  const coldId =
    (client: ClientSpec): Contender =>
    round => {
      const { dbSNP, varId } = parse(probes.ids[round]!.line)
      return trials.run({ client, warmUp: [], questions: [{ id: dbSNP }] }, [varId], NETWORK)
    }
  /** Windows side by side from `from`, after one query for the window before them. */
  const warm =
    (from: (round: number) => number, count: number, bases: number, network: Network | undefined) =>
    (client: ClientSpec): Contender =>
    round => {
      const start = from(round)
      const window = (at: number, length: number): Question => ({
        chromosome: CHROMOSOME,
        start: at,
        end: at + length,
      })
      const questions = Array.from({ length: count }, (_, i) => window(start + i * bases, bases))
      const wanted = variants.filter(({ position }) => position >= start && position < start + count * bases)
      const warmUp = [window(Math.max(start - WINDOW_BASES, 1), WINDOW_BASES)]
      return trials.run(
        { client, warmUp, questions },
        wanted.map(({ varId }) => varId),
        network,
      )
    }
  const wholeBases = variants.at(-1)!.position

  try {
    const region = await race(COLD_ROUNDS, each({ ...byRegion, parquet: inParquet('locus') }, coldRegion))
    const id = await race(
      COLD_ROUNDS,
      each({ json: ours(json, W_ID.name), parquet: inParquet('id') }, coldId),
    )
    const pan = await race(
      PAN_ROUNDS,
      each(
        byRegion,
        warm(round => (round + 1) * 20_123_456, WINDOW_COUNT, WINDOW_BASES, NETWORK),
      ),
    )
    const whole = await race(
      WHOLE_ROUNDS,
      each(
        byRegion,
        warm(() => 1, 1, wholeBases, NETWORK),
      ),
    )
    const local = await race(
      WHOLE_ROUNDS,
      each(
        byRegion,
        warm(() => 1, 1, wholeBases, undefined),
      ),
    )
    const answerBytes = median(
      probes.regions
        .slice(0, COLD_ROUNDS)
        .map(({ lines }) => lines.map(line => `${tableLine(parse(line))}\n`).join('').length),
    )
    const wholeName = `Chromosome ${CHROMOSOME}, ${formatCount(variants.length)} records`
    return [
      ...(['table', 'json'] as const).flatMap(data => {
        const on = data === 'table' ? 'same table' : 'our JSON'
        return [
          against(`Cold 100 kb, ${on}: fewer bytes than @gmod/tabix`, region[data], region.tabix, {
            timesBetter: 15,
            of: 'bytes',
          }),
          against(`Cold 100 kb, ${on}: speed against @gmod/tabix`, region[data], region.tabix, {
            timesBetter: 2,
          }),
          against(`Panning, ${on}: speed against @gmod/tabix`, pan[data], pan.tabix, { timesBetter: 1 }),
          against(`${wholeName}, ${on}: speed against @gmod/tabix`, whole[data], whole.tabix, {
            timesBetter: 1,
          }),
          against(`${wholeName}, ${on}: the same with no network limit`, local[data], local.tabix),
        ]
      }),
      noted("The limit: the answer's own lines, as text", formatBytes(answerBytes)),
      against('Cold 100 kb: fewer bytes than hyparquet', region.json, region.parquet, {
        timesBetter: 1,
        of: 'bytes',
      }),
      against('Cold 100 kb: speed against hyparquet', region.json, region.parquet, { timesBetter: 1 }),
      against('Cold rsID: fewer bytes than hyparquet', id.json, id.parquet, { timesBetter: 1, of: 'bytes' }),
      against('Cold rsID: speed against hyparquet', id.json, id.parquet, { timesBetter: 1 }),
    ]
  } finally {
    await trials.close()
  }
}
