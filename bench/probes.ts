import { deepStrictEqual } from 'node:assert'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type BioIndex, open } from '../builder/entries/client.ts'
import { meteredFetch } from '../fixtures/hosts/metered-fetch.ts'
import { CHROMOSOMES } from '../fixtures/simulate/genome.ts'
import { Random } from '../fixtures/simulate/random.ts'
import { scanFolder } from './plain-scan.ts'
import { workloadGenes } from './workload.ts'

const PROBES = 25
const REGION_BASES = 100_000
const COMPLETIONS = 20

export interface RegionProbe {
  text: string
  chromosome: string
  start: number
  end: number
  lines: string[]
}

/** Seeded questions about a root's associations, each with the answer that a plain scan gives. */
export interface Probes {
  regions: RegionProbe[]
  genes: RegionProbe[]
  ids: { id: string; line: string }[]
  records: number
  textBytes: number
  chromosomeCounts: Record<string, number>
  prefixes: { prefix: string; keys: string[] }[]
}

/** The scan of a large root takes minutes, so its result is kept with the data. */
export async function probesOf(root: string, records: number): Promise<Probes> {
  const path = join(root, '.probes.json')
  if (!existsSync(path)) writeFileSync(path, JSON.stringify(await scanForProbes(root, records)))
  return JSON.parse(readFileSync(path, 'utf8')) as Probes
}

async function scanForProbes(root: string, records: number): Promise<Probes> {
  const random = new Random(7)
  const regions = Array.from({ length: PROBES }, (): RegionProbe => {
    const { name, bases } = random.pick(CHROMOSOMES)
    const start = random.below(bases - REGION_BASES)
    const end = start + REGION_BASES
    return { text: `${name}:${start}-${end}`, chromosome: name, start, end, lines: [] }
  })
  const geneLines = workloadGenes().trim().split('\n').slice(1)
  const genes = Array.from({ length: PROBES }, (): RegionProbe => {
    const [chromosome = '', , , start, end, , , , attributes = ''] = random.pick(geneLines).split('\t')
    return {
      text: /Name=(\w+)/.exec(attributes)![1]!,
      chromosome,
      start: Number(start),
      end: Number(end),
      lines: [],
    }
  })
  const prefixes = Array.from({ length: PROBES }, (_, i) => {
    const digits = String(1000 + random.below(9000)).slice(0, 1 + (i % 4))
    return {
      prefix: i % 2 ? `rs${digits}` : `${random.pick(CHROMOSOMES).name}:${digits}`,
      keys: [] as string[],
    }
  })
  const idRows = new Set(Array.from({ length: PROBES }, () => random.below(records)))
  const probes: Probes = { regions, genes, ids: [], records: 0, textBytes: 0, chromosomeCounts: {}, prefixes }
  const places = [...regions, ...genes]

  await scanFolder(join(root, 'associations'), ({ chromosome, position, varId, dbSNP }, line) => {
    for (const probe of places) {
      if (position >= probe.start && position < probe.end && chromosome === probe.chromosome)
        probe.lines.push(line)
    }
    if (idRows.has(probes.records++)) probes.ids.push({ id: probes.records % 2 ? varId : dbSNP, line })
    probes.textBytes += line.length + 1
    probes.chromosomeCounts[chromosome] = (probes.chromosomeCounts[chromosome] ?? 0) + 1
    for (const { prefix, keys } of prefixes) {
      const key = prefix.startsWith('rs') ? dbSNP : varId
      if (!key.startsWith(prefix) || (keys.length === COMPLETIONS && key > keys.at(-1)!)) continue
      keys.splice(0, COMPLETIONS, ...[...keys, key].sort().slice(0, COMPLETIONS))
    }
  })
  return probes
}

export interface Cost {
  roundTrips: number
  extraBytes: number
}

/** What one question costs a new client, beyond its answer's own lines. Throws if the answer is wrong. */
export async function coldCost<Answer>(
  url: string,
  ask: (db: BioIndex) => Promise<Answer>,
  expected: Answer,
  ownLines: string[] = [],
): Promise<Cost> {
  const meter = meteredFetch()
  deepStrictEqual(await ask(await open(url, { fetch: meter.fetch })), expected)
  return {
    roundTrips: meter.roundTrips,
    extraBytes: meter.bytes - ownLines.reduce((sum, line) => sum + line.length + 1, 0),
  }
}
