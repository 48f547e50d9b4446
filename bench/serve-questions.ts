import { deepStrictEqual, ok } from 'node:assert'
import { join } from 'node:path'
import type { Association } from '../fixtures/simulate/associations.ts'
import { scanFolder } from './plain-scan.ts'
import { type RegionProbe, probesOf } from './probes.ts'
import { W_ID, W_LOCUS } from './workload.ts'

/** Gives the body of the answer to a path under /api/bio/. */
export type Ask = (path: string) => Promise<string>
/** Rejects if the answer is not the plain scan's. */
export type Question = (ask: Ask) => Promise<void>

const WIDE_REGION_RECORDS = 700
const WIDE_REGIONS = 25

interface Envelope {
  count: number
  data: unknown
  continuation: string | null
}

/** Questions for `serve`, in a list for each kind. */
export async function scanForQuestions(root: string, records: number): Promise<Question[][]> {
  const { regions, genes, ids, chromosomeCounts, prefixes } = await probesOf(root, records)
  const inRegion = ({ text, lines }: RegionProbe): Question =>
    recordsAre(`query/${W_LOCUS.name}?q=T2D,${text}`, lines)
  return [
    regions.map(inRegion),
    genes.map(inRegion),
    (await scanWideRegions(root, records)).map(inRegion),
    ids.map(({ id, line }) => recordsAre(`query/${W_ID.name}?q=${id}`, [line])),
    ids.map(({ line }) => {
      const { dbSNP, varId } = JSON.parse(line) as Association
      return memberIs(`varIdLookup/${dbSNP}`, 'data', { rsid: dbSNP, varid: varId })
    }),
    Object.entries(chromosomeCounts).map(([name, count]) =>
      memberIs(`count/${W_LOCUS.name}?q=T2D,${name}`, 'count', count),
    ),
    prefixes.map(({ prefix, keys }) => memberIs(`match/${W_ID.name}?q=${prefix}&limit=20`, 'data', keys)),
  ]
}

/** Regions of several pages, however dense the records are. */
async function scanWideRegions(root: string, records: number): Promise<RegionProbe[]> {
  const folder = join(root, 'associations')
  const stride = Math.max(Math.floor(records / WIDE_REGIONS), WIDE_REGION_RECORDS)
  const probes: RegionProbe[] = []
  let row = 0
  await scanFolder(folder, ({ chromosome, position }) => {
    const step = row++ % stride
    if (step === 0) probes.push({ text: '', chromosome, start: position, end: position + 1, lines: [] })
    const probe = probes.at(-1)!
    if (step < WIDE_REGION_RECORDS && chromosome === probe.chromosome) probe.end = position + 1
  })
  await scanFolder(folder, ({ chromosome, position }, line) => {
    for (const probe of probes) {
      if (position >= probe.start && position < probe.end && chromosome === probe.chromosome)
        probe.lines.push(line)
    }
  })
  return probes.map(probe => ({ ...probe, text: `${probe.chromosome}:${probe.start}-${probe.end}` }))
}

function memberIs(path: string, member: keyof Envelope, expected: unknown): Question {
  return async ask => deepStrictEqual((JSON.parse(await ask(path)) as Envelope)[member], expected)
}

function recordsAre(firstPath: string, lines: readonly string[]): Question {
  return async ask => {
    let given = 0
    for (let path: string | null = firstPath; path;) {
      const text: string = await ask(path)
      const { count, continuation } = JSON.parse(text) as Envelope
      const expected = `"data":[${lines.slice(given, (given += count)).join(',')}]`
      ok(text.includes(expected) && (count > 0 || !continuation), `${firstPath} gave a wrong page`)
      path = continuation && `cont?token=${continuation}`
    }
    deepStrictEqual(given, lines.length)
  }
}
