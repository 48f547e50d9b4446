import { statfsSync } from 'node:fs'
import { join } from 'node:path'
import { build } from '../builder/entries/builder.ts'
import { folderHandler, listen } from '../fixtures/hosts/test-host.ts'
import { linesOf } from '../fixtures/testing/lines-of.ts'
import { formatBytes, formatCount } from '../shared/wording.ts'
import { idBuild, locusBuild } from './checked-builds.ts'
import { timeReading } from './peers/commands.ts'
import { coldCost, type Cost, type Probes, probesOf } from './probes.ts'
import { peakBytes, race, typical } from './race.ts'
import { atMost, noted, type Row, seconds, times } from './report.ts'
import { isPrepared, scratchPath, W_ID, W_LOCUS, workloadName, workloadRoot } from './workload.ts'

const ROUNDS = 3
/** The data, an index by ID, and its work files. */
const DISK_BYTES_PER_RECORD = 400
/** Ten times the records may take this many times as long, and still count as linear. */
const MAX_GROWTH = 12.5

const INDEXES = [
  { key: 'locus', title: 'By locus', mostBytes: 512e6 },
  { key: 'id', title: 'By ID', mostBytes: 1e9 },
] as const

/** From a tenth of W to ten times W, where the disk allows. */
export async function measureScaling(records: number): Promise<Row[]> {
  const rows: Row[] = []
  let before: Record<'locus' | 'id' | 'reading', number> | undefined
  for (const count of [records / 10, records, records * 10]) {
    const size = `${formatCount(count)} records`
    const { bavail, bsize } = statfsSync(scratchPath(''))
    if (!isPrepared(workloadName(count)) && bavail * bsize < count * DISK_BYTES_PER_RECORD) {
      rows.push(noted(size, `not run: it needs ${formatBytes(count * DISK_BYTES_PER_RECORD)} of free disk`))
      break
    }
    const root = await workloadRoot(count)
    const probes = await probesOf(root, count)
    const samples = await race(count > records ? 1 : ROUNDS, {
      reading: () => timeReading(join(root, 'associations')),
      locus: locusBuild(root, probes),
      id: idBuild(root, probes),
    })
    const now = { locus: typical(samples.locus), id: typical(samples.id), reading: typical(samples.reading) }
    rows.push(noted(`The limit: reading ${size} with cat`, seconds(now.reading)))
    for (const { key, title, mostBytes } of INDEXES) {
      rows.push(
        before
          ? atMost(
              `${title}, ${size}: time against a tenth`,
              now[key] / before[key],
              MAX_GROWTH,
              times,
              ` (${seconds(now[key])})`,
            )
          : noted(`${title}, ${size}: time`, seconds(now[key])),
        atMost(`${title}, ${size}: peak memory`, peakBytes(samples[key]), mostBytes, formatBytes),
      )
    }
    rows.push(await measureColdCost(root, probes, size))
    before = now
  }
  return rows
}

/** The worst of the probes. The last timed build left one of the two indexes. */
async function measureColdCost(root: string, { regions, ids }: Probes, size: string): Promise<Row> {
  for (const definition of [W_LOCUS, W_ID]) await build(root, definition)
  const host = await listen(folderHandler(root))
  const worst = async (questions: [name: string, args: string[], lines: string[]][]): Promise<string> => {
    const costs: Cost[] = []
    for (const [name, args, lines] of questions)
      costs.push(await coldCost(host.url, db => linesOf(db.query(name, args)), lines, lines))
    const most = (of: keyof Cost): number => Math.max(...costs.map(cost => cost[of]))
    return `${most('roundTrips')} round trips, ${formatBytes(most('extraBytes'))}`
  }
  try {
    const region = await worst(regions.map(({ text, lines }) => [W_LOCUS.name, ['T2D', text], lines]))
    const id = await worst(ids.map(({ id, line }) => [W_ID.name, [id], [line]]))
    return noted(`Cold, ${size}`, `region: ${region}; ID: ${id}`)
  } finally {
    await host.close()
  }
}
