import { deepStrictEqual } from 'node:assert'
import { execFileSync } from 'node:child_process'
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { TabixIndexedFile } from '@gmod/tabix'
import { RemoteFile } from 'generic-filehandle2'
import { build } from '../builder/entries/builder.ts'
import { open } from '../builder/entries/client.ts'
import { folderHandler, type Handler, listen } from '../fixtures/hosts/test-host.ts'
import { Random } from '../fixtures/simulate/random.ts'
import { formatBytes } from '../shared/wording.ts'
import { atLeast, noted, type Row, seconds, times } from './report.ts'
import { median } from './timing.ts'
import { prepared } from './workload.ts'

const FILE_COUNT = 1000
const PEAKS_PER_FILE = 5000
/** Peak calls of different samples share sites, so that a region has records in many files. */
const SITE_COUNT = 50_000
const CONTIG_BASES = 100_000_000
const LATENCY_MS = 40
/** What a browser allows for one host over HTTP/1.1. */
const CONNECTIONS = 6
const PROBES = 3

const pathOf = (file: number): string => `peaks/sample-${String(file).padStart(4, '0')}.bed.gz`
const siteStart = (site: number): number => 1000 + site * (CONTIG_BASES / SITE_COUNT)

function peakFolder(): Promise<string> {
  return prepared(`peaks-${FILE_COUNT}`, root => {
    const random = new Random(1)
    mkdirSync(join(root, 'peaks'))
    for (let file = 0; file < FILE_COUNT; file++) {
      const starts = Array.from(
        { length: PEAKS_PER_FILE },
        () => siteStart(random.below(SITE_COUNT)) + random.below(400),
      )
      const lines = starts
        .sort((a, b) => a - b)
        .map((start, i) => `chr1\t${start}\t${start + 150 + random.below(400)}\tpeak${i}\n`)
      const path = join(root, pathOf(file))
      writeFileSync(path, execFileSync('bgzip', { input: lines.join('') }))
      execFileSync('tabix', ['-p', 'bed', path])
    }
  })
}

/** Answers each request late, and only so many at once. */
function distant(handler: Handler): Handler {
  const lanes = Array.from({ length: CONNECTIONS }, () => Promise.resolve())
  let next = 0
  return async (request, response) => {
    const lane = next++ % CONNECTIONS
    await (lanes[lane] = lanes[lane]!.then(() => sleep(LATENCY_MS)))
    await handler(request, response)
  }
}

type Counts = { path: string; records: number }[]

async function askEachFile(url: string, start: number, end: number): Promise<Counts> {
  const counts = Array.from({ length: FILE_COUNT }, (_, file) => ({ path: pathOf(file), records: 0 }))
  const waiting = counts.values()
  const askInTurn = async (): Promise<void> => {
    for (const count of waiting) {
      const file = new TabixIndexedFile({
        filehandle: new RemoteFile(url + count.path),
        tbiFilehandle: new RemoteFile(`${url}${count.path}.tbi`),
      })
      await file.getLines('chr1', start - 1, end - 1, () => count.records++)
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, askInTurn))
  return counts.filter(({ records }) => records > 0)
}

async function timed<Answer>(ask: () => Promise<Answer>): Promise<{ answer: Answer; seconds: number }> {
  const startMs = performance.now()
  return { answer: await ask(), seconds: (performance.now() - startMs) / 1000 }
}

/** Which of many files have records in a region, from a cold client. The two answers must agree. */
export async function measureManyFiles(): Promise<Row[]> {
  const root = await peakFolder()
  rmSync(join(root, '_index'), { recursive: true, force: true })
  const { indexBytes, dataBytes } = (await build(root, { name: 'peaks', prefix: 'peaks' })).indexes[0]!
  const host = await listen(distant(folderHandler(root)))
  const random = new Random(2)
  const rounds: { files: number; ours: number; records: number; theirs: number }[] = []
  try {
    for (let probe = 0; probe < PROBES; probe++) {
      const start = siteStart(random.below(SITE_COUNT)) - 200 + random.below(400)
      const region = [`chr1:${start}-${start + 1000}`]
      const theirs = await timed(() => askEachFile(host.url, start, start + 1000))
      const ours = await timed(async () => (await open(host.url)).files('peaks', region))
      const records = await timed(async () => (await open(host.url)).query('peaks', region).toArray())
      deepStrictEqual(ours.answer, theirs.answer)
      rounds.push({
        files: ours.answer.length,
        ours: ours.seconds,
        records: records.seconds,
        theirs: theirs.seconds,
      })
    }
  } finally {
    await host.close()
  }
  const typical = (key: keyof (typeof rounds)[number]): number => median(rounds.map(round => round[key]))
  return [
    atLeast(
      '`files` on 1 kb, speed against @gmod/tabix',
      Math.min(...rounds.map(({ ours, theirs }) => theirs / ours)),
      20,
      times,
      ` (${seconds(typical('ours'))} against ${seconds(typical('theirs'))})`,
    ),
    noted(`The records too, from ${typical('files')} files`, seconds(typical('records'))),
    noted(
      'Their index, against the bgzipped files',
      `${formatBytes(indexBytes)} against ${formatBytes(dataBytes)}`,
    ),
  ]
}
