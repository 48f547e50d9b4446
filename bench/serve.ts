import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { build } from '../builder/entries/builder.ts'
import { Random } from '../fixtures/simulate/random.ts'
import { printed, QUERY_BIN, start } from '../fixtures/testing/commands.ts'
import { formatBytes, formatCount } from '../shared/wording.ts'
import { atMost, noted, type Row, seconds, times } from './report.ts'
import { type Ask, type Question, scanForQuestions } from './serve-questions.ts'
import { W_ID, W_LOCUS } from './workload.ts'

const CLIENTS = 200
const DURATION_MS = 30_000
const REQUEST_TIMEOUT_MS = 30_000
const SAMPLE_INTERVAL_MS = 500
/** Small enough that the wider regions need continuations. */
const PAGE_BYTES = 64 * 1024
const MAX_MEMORY_GROWTH = 1.15

/** Keeps a `serve` process busy with clients that each ask again as soon as they are answered. */
export async function measureServe(root: string, records: number): Promise<Row[]> {
  await build(root, W_LOCUS)
  await build(root, { genes: join(root, 'genes.gff3') })
  await build(root, W_ID)
  const kinds = await scanForQuestions(root, records)
  const server = start([process.execPath, QUERY_BIN, '--root', root, 'serve', '--port', '0'], {
    env: { BIOINDEX_RESPONSE_LIMIT: String(PAGE_BYTES) },
  })
  const closed = once(server, 'close')
  try {
    return await applyLoad(await printed(server, /http:\S+\/api\/bio\//), server.pid!, kinds)
  } finally {
    server.kill()
    await closed
  }
}

async function applyLoad(api: string, pid: number, kinds: Question[][]): Promise<Row[]> {
  const startMs = performance.now()
  const isOver = (): boolean => performance.now() - startMs > DURATION_MS
  const latenciesMs: number[] = []
  const residentBytes: number[] = []
  const tally = { answers: 0, wrong: 0, continuations: 0 }
  const ask: Ask = async path => {
    const sentMs = performance.now()
    if (path.startsWith('cont?')) tally.continuations++
    const response = await fetch(api + path, { signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) })
    const text = await response.text()
    latenciesMs.push(performance.now() - sentMs)
    if (!response.ok) throw new Error(`${path} gave ${response.status}: ${text}`)
    return text
  }
  const client = async (random: Random): Promise<void> => {
    for (; !isOver(); tally.answers++) {
      await random
        .pick(random.pick(kinds))(ask)
        .catch((error: unknown) => {
          if (tally.wrong++ === 0) console.error(error)
        })
    }
  }
  const sampleMemory = async (): Promise<void> => {
    for (; !isOver(); await sleep(SAMPLE_INTERVAL_MS)) {
      const { stdout } = await promisify(execFile)('ps', ['-o', 'rss=', '-p', String(pid)])
      residentBytes.push(Number(stdout) * 1024)
    }
  }
  await Promise.all([sampleMemory(), ...Array.from({ length: CLIENTS }, (_, i) => client(new Random(i + 1)))])

  const perSecond = Math.round((1000 * latenciesMs.length) / (performance.now() - startMs))
  const third = Math.floor(residentBytes.length / 3)
  // The first third is left out: the heap and the cache are still filling.
  const [middle, last] = [residentBytes.slice(third, -third), residentBytes.slice(-third)].map(samples =>
    quantile(samples, 0.5),
  ) as [number, number]
  return [
    atMost(
      `Wrong or failed answers, ${CLIENTS} clients for ${seconds(DURATION_MS / 1000)}`,
      tally.wrong,
      0,
      formatCount,
      ` of ${formatCount(tally.answers)}`,
    ),
    noted('Requests a second', formatCount(perSecond)),
    noted('Continuations followed', formatCount(tally.continuations)),
    noted(
      'Latency, median and 99th percentile',
      [0.5, 0.99].map(share => seconds(quantile(latenciesMs, share) / 1000)).join(', '),
    ),
    atMost(
      'Resident memory, last third over middle third',
      last / middle,
      MAX_MEMORY_GROWTH,
      times,
      ` (${formatBytes(last)} over ${formatBytes(middle)})`,
    ),
    noted('Peak resident memory', formatBytes(Math.max(...residentBytes))),
  ]
}

function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))]!
}
