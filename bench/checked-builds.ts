import { deepStrictEqual } from 'node:assert'
import { open } from '../builder/entries/client.ts'
import type { Association } from '../fixtures/simulate/associations.ts'
import { linesOf } from '../fixtures/testing/lines-of.ts'
import type { Probes } from './probes.ts'
import type { Contender } from './race.ts'
import { timeFreshBuild } from './timing.ts'
import { W_ID, W_LOCUS } from './workload.ts'

const PHENOTYPES_PER_REGION = 3

/** Throws unless a root's index by locus gives the answers of the plain scan. */
export async function checkLocusIndex(root: string, { regions, records }: Probes): Promise<void> {
  const db = await open(root)
  deepStrictEqual(await db.count(W_LOCUS.name), records)
  const phenotypeOf = (line: string): string => (JSON.parse(line) as Association).phenotype
  for (const { text, lines } of regions) {
    for (const phenotype of [...new Set(lines.map(phenotypeOf))].slice(0, PHENOTYPES_PER_REGION)) {
      const own = lines.filter(line => phenotypeOf(line) === phenotype)
      deepStrictEqual(await linesOf(db.query(W_LOCUS.name, [phenotype, text])), own)
    }
  }
}

export async function checkIdIndex(
  root: string,
  { ids, prefixes }: Pick<Probes, 'ids' | 'prefixes'>,
): Promise<void> {
  const db = await open(root)
  for (const { id, line } of ids) deepStrictEqual(await linesOf(db.query(W_ID.name, [id])), [line])
  for (const { prefix, keys } of prefixes)
    deepStrictEqual(await db.match(W_ID.name, [prefix], { limit: 20 }), keys)
}

export function locusBuild(root: string, probes: Probes): Contender {
  return async () => {
    const sample = await timeFreshBuild(root, W_LOCUS)
    await checkLocusIndex(root, probes)
    return sample
  }
}

export function idBuild(root: string, probes: Probes): Contender {
  return async () => {
    const sample = await timeFreshBuild(root, W_ID)
    await checkIdIndex(root, probes)
    return sample
  }
}
