import { deepStrictEqual } from 'node:assert'
import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Association } from '../fixtures/simulate/associations.ts'
import { formatBytes, formatCount } from '../shared/wording.ts'
import { idBuild, locusBuild } from './checked-builds.ts'
import { timePeer, timeReading } from './peers/commands.ts'
import { readJsonSql, runSql, sqlText } from './peers/duckdb.ts'
import { scanFolder } from './plain-scan.ts'
import { type Probes, probesOf } from './probes.ts'
import { type Contender, peakBytes, race, typical } from './race.ts'
import { against, atMost, noted, type Row, seconds } from './report.ts'
import { type Sample, timeCommand, timeFreshBuild } from './timing.ts'
import { bgzippedTable, scratchPath, TABIX_COLUMNS, tableLine, W_ID, workloadRoot } from './workload.ts'

const LOCUS_ROUNDS = 11
const ID_ROUNDS = 5
const PREFIX_ROUNDS = 3
const BIN_BASES = 20_000
/** The prefix files' keys are the rs numbers of a fifth of W. */
const PREFIX_SHARE = 0.2
/** UCSC's length. */
const IXIXX_PREFIX_CHARS = 5

export async function measureBuildSpeed(records: number): Promise<Row[]> {
  const root = await workloadRoot(records)
  const probes = await probesOf(root, records)
  const table = await bgzippedTable(records)
  const reading = (): Promise<Sample> => timeReading(join(root, 'associations'))
  await reading()
  const locus = await race(LOCUS_ROUNDS, {
    ours: locusBuild(root, probes),
    tabix: tabixIndexing(['tabix'], table, probes),
    duckdb: duckdbGrouping(root, probes),
    reading,
  })
  const ids = await race(ID_ROUNDS, { ours: idBuild(root, probes), duckdb: duckdbSorting(root, probes) })
  return [
    against('W-locus build: speed against tabix', locus.ours, locus.tabix, { timesBetter: 4 }),
    against('W-locus build: speed against DuckDB', locus.ours, locus.duckdb, { timesBetter: 3 }),
    noted('The limit: reading W with cat', seconds(typical(locus.reading))),
    atMost('W-locus build: peak memory', peakBytes(locus.ours), 512e6, formatBytes),
    against("W-id build: time against DuckDB's", ids.ours, ids.duckdb, { timesPeer: 2 }),
    atMost(
      'W-id build: peak memory',
      peakBytes(ids.ours),
      1e9,
      formatBytes,
      ` (DuckDB ${formatBytes(peakBytes(ids.duckdb))})`,
    ),
    ...(await measurePrefixFiles(records * PREFIX_SHARE)),
  ]
}

/** `command` is htslib's tabix or ours. Either way, htslib reads the index to check it. */
export function tabixIndexing(command: string[], table: string, { regions }: Probes): Contender {
  return async () => {
    const sample = await timeCommand([...command, '-f', ...TABIX_COLUMNS, table])
    const places = regions.map(({ chromosome, start, end }) => `${chromosome}:${start}-${end - 1}`)
    deepStrictEqual(
      execFileSync('tabix', [table, ...places], { encoding: 'utf8', maxBuffer: 2 ** 30 })
        .split('\n')
        .slice(0, -1),
      regions.flatMap(({ lines }) => lines.map(line => tableLine(JSON.parse(line) as Association))),
    )
    return sample
  }
}

function duckdbGrouping(root: string, { chromosomeCounts }: Probes): Contender {
  const output = sqlText(scratchPath('bins.parquet'))
  const rows = readJsonSql(root, { phenotype: 'VARCHAR', chromosome: 'VARCHAR', position: 'INTEGER' })
  const bins = `SELECT phenotype, chromosome, position // ${BIN_BASES} AS bin, min(position), max(position), count(*) AS records`
  return async () => {
    const sample = await timePeer(
      'duckdb',
      `COPY (${bins} FROM ${rows} GROUP BY ALL ORDER BY 1, 2, 3) TO ${output}`,
    )
    const counts = await runSql(`SELECT chromosome, sum(records)::INTEGER FROM ${output} GROUP BY 1`)
    deepStrictEqual(Object.fromEntries(counts), chromosomeCounts)
    return sample
  }
}

/** It writes the keys alone, with nothing that leads back to their records. */
function duckdbSorting(root: string, { records, prefixes }: Probes): Contender {
  const output = sqlText(scratchPath('keys.parquet'))
  const rows = readJsonSql(root, { varId: 'VARCHAR', dbSNP: 'VARCHAR' })
  return async round => {
    const sample = await timePeer(
      'duckdb',
      `COPY (SELECT unnest([varId, dbSNP]) AS key FROM ${rows} ORDER BY key) TO ${output}`,
    )
    deepStrictEqual(await runSql(`SELECT count(*)::INTEGER FROM ${output}`), [[2 * records]])
    const { prefix, keys } = prefixes[round]!
    deepStrictEqual(
      (await runSql(`FROM ${output} WHERE starts_with(key, ${sqlText(prefix)}) LIMIT 20`)).flat(),
      keys,
    )
    return sample
  }
}

/** Ours is a whole build from the JSON, range index included. ixixx is given the keys. */
async function measurePrefixFiles(keyCount: number): Promise<Row[]> {
  const root = await workloadRoot(keyCount)
  const keys: string[] = []
  await scanFolder(join(root, 'associations'), ({ dbSNP }) => keys.push(dbSNP))
  const [input, ix, ixx] = ['keys.txt', 'keys.ix', 'keys.ixx'].map(scratchPath) as [string, string, string]
  writeFileSync(input, keys.map(key => `${key} ${key}\n`).join(''))
  const expected = keys
    .sort()
    .map(key => `${key} ${key},1\n`)
    .join('')

  const ixixx =
    (...prefixChars: string[]): Contender =>
    async () => {
      const sample = await timePeer('ixixx', input, ix, ixx, ...prefixChars)
      deepStrictEqual(readFileSync(ix, 'utf8') === expected, true)
      return sample
    }
  const { ours, told, untold } = await race(PREFIX_ROUNDS, {
    async ours() {
      const sample = await timeFreshBuild(root, { ...W_ID, schema: 'dbSNP' })
      const builds = join(root, '_index', 'builds')
      const paths = readdirSync(builds, { recursive: true, encoding: 'utf8' }).filter(path =>
        path.endsWith('.ix'),
      )
      const shards = paths.map(path => readFileSync(join(builds, path), 'utf8'))
      deepStrictEqual(shards.sort().join('') === expected, true)
      return sample
    },
    told: ixixx(String(IXIXX_PREFIX_CHARS)),
    untold: ixixx(),
  })
  const title = `Prefix files of ${formatCount(keyCount)} keys: speed against ixixx`
  return [
    against(`${title}, told the prefix length`, ours, told, { timesBetter: 10 }),
    against(`${title}, with its defaults`, ours, untold, { timesBetter: 10 }),
  ]
}
