import { readdirSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { build } from '../builder/entries/builder.ts'
import { bundleForBrowser } from '../fixtures/hosts/client-page.ts'
import { folderHandler, listen } from '../fixtures/hosts/test-host.ts'
import { linesOf } from '../fixtures/testing/lines-of.ts'
import { formatBytes } from '../shared/wording.ts'
import { coldCost, type Cost, probesOf, type RegionProbe } from './probes.ts'
import { atMost, type Row } from './report.ts'
import { median } from './timing.ts'
import { W_ID, W_LOCUS } from './workload.ts'

/** The design's budgets: sizes, and the worst of many cold queries. */
export async function measureBudgets(root: string, records: number, extraRoundTrips = 0): Promise<Row[]> {
  const builds = join(root, '_index', 'builds')
  rmSync(join(root, '_index'), { recursive: true, force: true })
  const [{ dataBytes } = { dataBytes: 0 }] = (await build(root, W_LOCUS)).indexes
  const locusBytes = folderBytes(builds) + folderBytes(join(root, '_index', 'heads'))
  await build(root, W_ID)
  const idBytes = folderBytes(builds) + folderBytes(join(root, '_index', 'heads')) - locusBytes
  await build(root, { genes: join(root, 'genes.gff3') })

  const probes = await probesOf(root, records)
  const host = await listen(folderHandler(root))
  const worst = async <Probe>(
    name: string,
    all: Iterable<Probe>,
    roundTrips: number,
    bytes: number,
    cost: (probe: Probe) => Promise<Cost>,
  ): Promise<Row[]> => {
    const costs: Cost[] = []
    for (const probe of all) costs.push(await cost(probe))
    const extras = costs.map(({ extraBytes }) => extraBytes)
    return [
      atMost(
        `${name}: round trips`,
        Math.max(...costs.map(one => one.roundTrips)),
        roundTrips + extraRoundTrips,
        String,
      ),
      atMost(
        `${name}: bytes beyond the answer`,
        Math.max(...extras),
        bytes,
        formatBytes,
        ` (median ${formatBytes(median(extras))})`,
      ),
    ]
  }
  const regionCost = ({ text, lines }: RegionProbe): Promise<Cost> =>
    coldCost(host.url, db => linesOf(db.query(W_LOCUS.name, ['T2D', text])), lines, lines)
  try {
    return [
      ...(await worst('Region of 100 kb', probes.regions, 3, 64e3, regionCost)),
      ...(await worst('Region by gene name', probes.genes, 5, 160e3, regionCost)),
      ...(await worst('One ID', probes.ids, 4, 100e3, ({ id, line }) =>
        coldCost(host.url, db => linesOf(db.query(W_ID.name, [id])), [line], [line]),
      )),
      ...(await worst(
        'Count of a chromosome',
        Object.entries(probes.chromosomeCounts),
        4,
        128e3,
        ([name, count]) => coldCost(host.url, db => db.count(W_LOCUS.name, ['T2D', name]), count),
      )),
      ...(await worst('First 20 completions', probes.prefixes, 3, 300e3, ({ prefix, keys }) =>
        coldCost(host.url, db => db.match(W_ID.name, [prefix], { limit: 20 }), keys),
      )),
      atMost(
        'W-locus index, as a share of the data',
        locusBytes / dataBytes,
        0.0015,
        share => `${(share * 100).toFixed(3)}%`,
        ` (${formatBytes(locusBytes)} of ${formatBytes(dataBytes)})`,
      ),
      atMost(
        'W-id index with prefix files, for each key',
        idBytes / (2 * records),
        50,
        bytes => `${bytes.toFixed(1)} B`,
      ),
    ]
  } finally {
    await host.close()
  }
}

/** The client as an app's bundler makes it, without the parts that load on demand. */
export async function measureClientSize(): Promise<Row> {
  const chunks = await bundleForBrowser({ client: 'dist/browser/client.js' })
  const entry = chunks.find(chunk => chunk.isEntry)!
  const eager = chunks.filter(chunk => chunk === entry || entry.imports.includes(chunk.fileName))
  return atMost(
    'Core client, minified and gzipped',
    gzipSync(eager.map(({ code }) => code).join('')).length,
    25e3,
    formatBytes,
  )
}

function folderBytes(folder: string): number {
  const stats = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map(name =>
    statSync(join(folder, name)),
  )
  return stats.reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0)
}
