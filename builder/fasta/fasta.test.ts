import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { Random } from '../../fixtures/simulate/random.ts'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { hosted, tempRoot } from '../../fixtures/testing/roots.ts'
import { FormatError, StaleIndexError, UsageError } from '../../shared/errors.ts'
import { type FastaFile, openFasta as openOnWeb } from '../../shared/fasta/fasta.ts'
import { reverseComplement } from '../../shared/fasta/splice.ts'
import { openFasta } from '../entries/fasta.ts'
import { bgzip } from '../tabix/bgzip.ts'
import { FaiScanner } from './fai-scanner.ts'
import { writeIndex } from './local-index.ts'

const SMALL = '>a first\nACGTAC\nGTRAAC\nCC\n>b\nacgt\nnn\n'

beforeEach(() => {
  vi.stubEnv('XDG_CACHE_HOME', tempRoot())
  return () => vi.unstubAllEnvs()
})

function saved(content: string | Uint8Array): string {
  const path = join(tempRoot(), 'genome.fa')
  writeFileSync(path, content)
  return path
}

function indexed(path: string): Promise<string> {
  return writeIndex(path, () => {})
}

function randomBases(random: Random, length: number): string {
  return Array.from({ length }, () => 'ACGTacgtNRy-'[random.below(12)]).join('')
}

function toRecord(header: string, bases: string, width: number, lineEnd = '\n'): string {
  return [`>${header}`, ...bases.match(new RegExp(`.{1,${width}}`, 'g'))!, ''].join(lineEnd)
}

function simulate(random: Random, maxBases: number): { text: string; sequences: Map<string, string> } {
  const sequences = new Map<string, string>()
  let text = random.below(2) ? '' : '\uFEFF'
  for (const name of ['chr1', 'HLA-A*01:01', 'é|x', '__proto__', 'chr10']) {
    const bases = randomBases(random, 1 + random.below(random.below(3) ? maxBases : 5))
    const header = name + ['', ' a > b', `\t${'long '.repeat(200)}`][random.below(3)]
    const width = [1, 7, 60, maxBases][random.below(4)]!
    text +=
      toRecord(header, bases, width, ['\n', '\r\n', ' \n'][random.below(3)]) + '\n'.repeat(random.below(2))
    sequences.set(name, bases)
  }
  return { text: random.below(2) ? text : text.trimEnd(), sequences }
}

async function whole(file: FastaFile, name: string): Promise<string> {
  return file.sequence(name, [{ start: 1, end: file.contigs.find(contig => contig.name === name)!.length }])
}

test('the reverse complement knows IUPAC codes and keeps case', () => {
  expect(reverseComplement('ACGTURYKMBVDHSWN-acgturykmbvdhswn')).toBe('nwsdhbvkmryaacgt-NWSDHBVKMRYAACGT')
  expect(reverseComplement('AC'.repeat(10_000) + 'g')).toBe('c' + 'GT'.repeat(10_000))
})

test.each([1, 2, 3, 4])('slices equal those of the bases that were written, seed %i', async seed => {
  const random = new Random(seed)
  const { text, sequences } = simulate(random, 100_000)
  const plain = await indexed(saved(text))
  const packed = await indexed(await bgzip(plain, { threads: 1 }))
  const url = new URL('genome.fa.gz', await hosted(join(plain, '..')))
  const blob = (path: string): Blob => new Blob([readFileSync(path)])
  const files = await Promise.all([
    openFasta(plain),
    openFasta(packed),
    openOnWeb(url),
    openOnWeb(blob(packed), { index: blob(`${packed}.fai`), gzi: blob(`${packed}.gzi`) }),
  ])
  for (const file of files) {
    expect(file.contigs).toEqual(Array.from(sequences, ([name, { length }]) => ({ name, length })))
    for (const [name, bases] of sequences) {
      expect(await whole(file, name)).toBe(bases)
      const intervals = Array.from({ length: random.below(6) }, () => {
        const start = 1 + random.below(bases.length)
        return { start, end: Math.min(start + random.below(300), bases.length) }
      })
      const joined = intervals.map(({ start, end }) => bases.slice(start - 1, end)).join('')
      expect(await file.sequence(name, intervals)).toBe(joined)
      expect(await file.sequence(name, intervals, { reverse: true })).toBe(reverseComplement(joined))
    }
  }
})

test('the index does not depend on where chunks end', () => {
  for (let seed = 0; seed < 20; seed++) {
    const bytes = Buffer.from(simulate(new Random(seed), 100).text)
    const [atOnce, bytewise] = [new FaiScanner('f', () => {}), new FaiScanner('f', () => {})]
    atOnce.push(bytes)
    for (const byte of bytes) bytewise.push(Uint8Array.of(byte))
    expect(bytewise.finish()).toEqual(atOnce.finish())
  }
})

test('nearby exons cost one request', async () => {
  const path = await indexed(saved(toRecord('a', randomBases(new Random(1), 50_000), 60)))
  const counted = vi.fn<typeof fetch>(fetch)
  const file = await openOnWeb(new URL('genome.fa', await hosted(join(path, '..'))), { fetch: counted })
  await file.sequence('a', [{ start: 1, end: 1 }])
  counted.mockClear()
  await file.sequence(
    'a',
    [1000, 3000, 9000].map(start => ({ start, end: start + 99 })),
  )
  expect(counted).toHaveBeenCalledTimes(1)
})

test('a wrong call is an error, never a short answer', async () => {
  const file = await openFasta(saved(SMALL))
  for (const [start, end] of [
    [0, 3],
    [3, 2],
    [1.5, 2],
    [1, 15],
  ] as const)
    await expect(file.sequence('a', [{ start, end }])).rejects.toThrow(UsageError)
  await expect(file.sequence('A', [])).rejects.toThrow('no sequence "A". It has a, b.')
})

describe('bad FASTA', () => {
  test.each([
    ['>a\nACGT\nAC\nACGT\n', /line 3: "a" goes on after/],
    ['>a\nACGT\n\nACGT\n', /line 3: "a" goes on after/],
    ['>a\nACGT\r\nACGTA\nAC\n', /line 3: it has 5 bases/],
    ['>a\nAC GT\n', /line 2: there is a blank/],
    ['>a\nACGT>b\nAC\n', /line 2: ">" is not at the start/],
    ['>a\n;note\nACGTA\n', /line 2: a comment/],
    ['>a\rACGT\r', /line 1: lines end in a bare carriage return/],
    ['@read\nACGT\n+\nIIII\n', /line 1: .*FASTQ/],
    ['>a\n', /no sequence/],
    ['', /empty/],
    [Buffer.from(`\uFEFF${SMALL}`, 'utf16le'), /line 1: it looks like UTF-16/],
    [gzipSync(SMALL), /plain gzip/],
  ])('case %# is an error that leaves no index', async (content, message) => {
    const path = saved(content)
    await expect(indexed(path)).rejects.toThrow(message)
    expect(readdirSync(join(path, '..'))).toEqual(['genome.fa'])
  })

  test('empty records and second uses of a name are left out, with a warning', async () => {
    const [path, warn] = [saved('>a\nAC\n>e\n>a\nGGG\n>f\n'), vi.fn<(text: string) => void>()]
    await writeIndex(path, warn)
    expect(warn.mock.calls.map(([text]) => text.slice(path.length))).toEqual([
      ', line 3: ignoring empty sequence "e".',
      ', line 4: ignoring duplicate sequence "a".',
      ', line 6: ignoring empty sequence "f".',
    ])
    expect(await whole(await openFasta(path), 'a')).toBe('AC')
  })
})

describe('a stale index', () => {
  test.each([
    ['a longer header', SMALL.replace('first', 'first one')],
    ['other line lengths', SMALL.replace('ACGTAC\nGTRAAC\nCC', 'ACGTA\nCGTRA\nACCC')],
    ['swapped names', SMALL.replace('>a', '>B').replace('>b', '>a')],
    ['a longer sequence', SMALL.replace('nn', 'nnn')],
    ['a new sequence', `${SMALL}>c\nAC\n`],
    ['a cut file', SMALL.slice(0, -3)],
    ['CRLF', SMALL.replaceAll('\n', '\r\n')],
  ])('is an error after %s', async (_, changed) => {
    const path = await indexed(saved(SMALL))
    writeFileSync(path, changed)
    const slice = openFasta(path).then(file => file.sequence('a', [{ start: 8, end: 9 }]))
    await expect(slice).rejects.toThrow(StaleIndexError)
  })

  test('is an error if only the .gzi is stale or damaged', async () => {
    const packed = (seed: number): Promise<string> =>
      bgzip(saved(toRecord('a', randomBases(new Random(seed), 200_000), 60)), { threads: 1 }).then(indexed)
    const [path, other] = [await packed(1), await packed(2)]
    const read = openFasta(path, { gzi: `${other}.gzi` }).then(file => whole(file, 'a'))
    await expect(read).rejects.toThrow(StaleIndexError)
    await expect(openFasta(path, { gzi: `${path}.fai` })).rejects.toThrow(FormatError)
  })
})

describe('faidx', () => {
  test('indexes on first use, and prints as samtools does', async () => {
    const path = saved(SMALL)
    const { status, stdout, stderr } = await runQueryCommand(['faidx', path, 'a:5-9', 'b:3-9', 'b:7', '-n4'])
    expect([status, stdout]).toEqual([0, '>a:5-9\nACGT\nR\n>b:3-9\ngtnn\n>b:7\n'])
    expect(stderr).toMatch(/Truncated sequence: b:3-9.*\n.*Zero length sequence: b:7/)
    expect(readFileSync(`${path}.fai`, 'utf8')).toBe('a\t14\t9\t6\t7\nb\t6\t29\t4\t5\n')
    expect(await runQueryCommand(['faidx', path, 'a', 'c'])).toMatchObject({ status: 2, stdout: '' })
  })

  test('streams the reverse complement of a sequence longer than one read', async () => {
    const bases = randomBases(new Random(5), 1_100_000)
    const { stdout } = await runQueryCommand(['faidx', '-i', saved(toRecord('a', bases, 70)), 'a'])
    expect(stdout === toRecord('a/rc', reverseComplement(bases), 60)).toBe(true)
  })

  test('keeps the index of a read-only folder in the cache, until the file changes', async () => {
    const path = saved(SMALL)
    const folder = join(path, '..')
    utimesSync(path, 1, 1)
    chmodSync(folder, 0o555)
    onTestFinished(() => chmodSync(folder, 0o755))
    const cached = /its index is (.*)/.exec((await runQueryCommand(['faidx', path])).stderr)![1]!
    expect(await runQueryCommand(['faidx', path, 'b'])).toMatchObject({ stdout: '>b\nacgtnn\n', stderr: '' })
    writeFileSync(path, SMALL.replace('>b', '>c'))
    utimesSync(path, 1, 1)
    expect(await whole(await openFasta(path), 'c')).toBe('acgtnn')
    expect([existsSync(cached), readdirSync(folder)]).toEqual([false, ['genome.fa']])
  })

  test('asks for the index of a remote file that has none', async () => {
    const path = await indexed(saved(SMALL))
    rmSync(`${path}.fai`)
    const url = new URL('genome.fa', await hosted(join(path, '..')))
    await expect(openFasta(url)).rejects.toThrow(/genome\.fa\.fai does not exist. Make it/)
  })
})
