import { strictEqual } from 'node:assert'
import { appendFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { openAnnotation } from '../builder/entries/gff.ts'
import { meteredFetch } from '../fixtures/hosts/metered-fetch.ts'
import { folderHandler, listen } from '../fixtures/hosts/test-host.ts'
import { simulateGeneModels } from '../fixtures/simulate/annotation.ts'
import { Random } from '../fixtures/simulate/random.ts'
import { formatBytes, formatCount } from '../shared/wording.ts'
import { atMost, noted, type Row, seconds } from './report.ts'
import { timeFreshBuild } from './timing.ts'
import { prepared } from './workload.ts'

const GENE_COUNT = 60_500
const PROBE_SPACING = 6000
const FILE = 'genes.gff3'

/** The file has no `###`, which is the harder case: no ID can be forgotten before its end. */
export async function measureAnnotation(): Promise<Row[]> {
  const genes = (): Generator<string[]> => simulateGeneModels(new Random(1), GENE_COUNT)
  const root = await prepared(`annotation-${GENE_COUNT}`, folder => {
    appendFileSync(join(folder, FILE), '##gff-version 3\n')
    for (const lines of genes()) appendFileSync(join(folder, FILE), `${lines.join('\n')}\n`)
  })
  const built = await timeFreshBuild(root, { name: 'genes', prefix: FILE })
  const lineCounts = Array.from(genes(), lines => lines.length)
  const host = await listen(folderHandler(root))
  let [roundTrips, bytes] = [0, 0]
  try {
    for (let number = 0; number < GENE_COUNT; number += PROBE_SPACING) {
      const meter = meteredFetch()
      const annotation = await openAnnotation(host.url, 'genes', { fetch: meter.fetch })
      const [gene] = await annotation.get(`GENE${number}`)
      strictEqual(gene!.flatten().length, lineCounts[number])
      roundTrips = Math.max(roundTrips, meter.roundTrips)
      bytes = Math.max(bytes, meter.bytes)
    }
  } finally {
    await host.close()
  }
  const lines = formatCount(lineCounts.reduce((sum, count) => sum + count))
  return [
    noted(`Build of ${lines} lines, ${formatBytes(statSync(join(root, FILE)).size)}`, seconds(built.seconds)),
    atMost('Its peak memory', built.bytes, 1e9, formatBytes),
    atMost('One whole gene by name, cold: round trips', roundTrips, 5, String),
    atMost('Its bytes, the gene included', bytes, 300_000, formatBytes),
  ]
}
