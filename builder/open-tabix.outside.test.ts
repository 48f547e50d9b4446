import { execFileSync } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import { afterAll, describe, expect, test } from 'vitest'
import { folderHandler, listen } from '../fixtures/hosts/test-host.ts'
import { runBuildCommand } from '../fixtures/testing/commands.ts'
import { REFERENCE_FOLDER } from '../fixtures/testing/reference-files.ts'
import { toBgzf } from '../fixtures/testing/to-bgzf.ts'
import { FormatError, InputError, StaleIndexError } from '../shared/errors.ts'
import { normalizeContig } from '../shared/schema/locus.ts'
import { openTabix as openOnWeb } from '../shared/tabix/tabix.ts'
import { open } from './entries/client.ts'
import { openTabix } from './entries/tabix.ts'

const REAL_FOLDER = join(REFERENCE_FOLDER, 'real/tabix')
const folder = mkdtempSync(join(tmpdir(), 'bioindex-tabix-'))
afterAll(() => rmSync(folder, { recursive: true }))

function htslib(...args) {
  const text = execFileSync('tabix', args, { encoding: 'utf8', maxBuffer: 1e9, stdio: 'pipe' })
  return text.split(/\r?\n/).filter(Boolean)
}

async function linesOf(file, region) {
  const lines = []
  for await (const line of file.query(region).lines()) lines.push(line)
  return lines
}

function indexed(name, text, flags, blockBytes) {
  const path = join(folder, name)
  writeFileSync(path, toBgzf(text, blockBytes))
  htslib('-f', ...flags, path)
  return path
}

describe.each(readdirSync(REAL_FOLDER).filter(name => /\.(tbi|csi)$/.test(name)))('%s', indexName => {
  const index = join(REAL_FOLDER, indexName)
  const path = index.slice(0, -4)

  test('has the contigs and the lines that htslib finds', async () => {
    const file = await openTabix(path, { index })
    expect(file.contigs).toEqual(htslib('-l', path))
    expect(file.header.filter(line => line.startsWith('#'))).toEqual(
      htslib('-H', path).filter(line => line.startsWith('#')),
    )
    for (const contig of file.contigs) {
      const alike = file.contigs.filter(name => normalizeContig(name) === normalizeContig(contig))
      // htslib never finds a feature of no length at 0.
      const lines = (await linesOf(file, contig)).filter(line => !/^\S+\t0\t0\t/.test(line))
      expect(lines).toEqual(alike.flatMap(name => htslib(path, `{${name}}`)))
    }
    const scanned = gunzipSync(readFileSync(path)).toString().split(/\r?\n/).slice(file.header.length)
    expect(await linesOf(file, '*')).toEqual(scanned.filter(line => /^[^#]/.test(line)))
  })

  test('answers regions as a scan of its records does, and as htslib does where the rules agree', async () => {
    const file = await openTabix(path, { index })
    for (const contig of file.contigs.slice(0, 4)) {
      const alike = file.contigs.filter(name => normalizeContig(name) === normalizeContig(contig))
      const lines = await linesOf(file, contig)
      const placed = (await file.query(contig).toArray()).map((record, i) => ({
        line: lines[i],
        start: record.POS ?? record.start,
        end: record.end,
      }))
      // htslib has its own ends for structural variants, and its own rule for a record of no length.
      const odd = new Set(
        placed
          .filter(({ line, start, end }) => end <= start || /SVLEN|SVTYPE=(BND|TRA)/.test(line))
          .map(({ line }) => line),
      )
      const isPlain = line => !odd.has(line)
      const sample = placed.filter((_, i) => i % Math.ceil(placed.length / 4) === 0)
      for (const at of sample
        .flatMap(({ start, end }) => [start - 1, start, end - 1, end])
        .filter(at => at > 0)) {
        for (const bases of [1, 5000]) {
          const found = await linesOf(file, `${contig}:${at}+${bases}`)
          const scanned = placed.filter(({ start, end }) => start < at + bases && end > at)
          expect(found).toEqual(scanned.map(({ line }) => line))
          // This BED was indexed as 1-based, and is still read as BED.
          if (indexName.startsWith('skiplines')) continue
          const expected = alike.flatMap(name => htslib(path, `{${name}}:${at}-${at + bases - 1}`))
          expect(found.filter(isPlain)).toEqual(expected.filter(isPlain))
        }
      }
    }
  })
})

/** Starts fall on and beside the edges of bins, and some features span many. */
const FEATURES = ['chr1', 'chr2', '__proto__'].flatMap(chrom =>
  Array.from({ length: 3000 }, (_, i) => {
    const start = Math.floor(i / 3) * 4096 + 4095 + (i % 3)
    return { chrom, start, end: start + (i % 97 === 0 ? 300_000 : i % 5), name: `é${i}` }
  }),
)
const bedLine = ({ chrom, start, end, name }) => [chrom, start, end, name].join('\t')
const BED = `${FEATURES.map(bedLine).join('\n')}\n`

test.each([
  ['tbi', [], 700, BED],
  ['csi', ['-C'], 700, BED],
  ['no-last-break', [], undefined, BED.trimEnd()],
  ['crlf', ['-C', '-m', '10'], 9000, BED.replaceAll('\n', '\r\n')],
])('a %s file answers as a plain scan does', async (name, flags, blockBytes, text) => {
  const file = await openTabix(indexed(`${name}.bed.gz`, text, ['-p', 'bed', ...flags], blockBytes))
  expect(await linesOf(file, '*')).toEqual(FEATURES.map(bedLine))
  for (let i = 0; i < 300; i++) {
    const chrom = ['chr1', 'chr2', '__proto__'][i % 3]
    const start = 16_384 * (1 + ((i * 37) % 255)) + (i % 7) - 3
    const end = start + [1, 2, 16_384, 500_000][i % 4]
    const expected = FEATURES.filter(one => one.chrom === chrom && one.start + 1 < end && one.end + 1 > start)
    expect(await linesOf(file, `${chrom.replace('chr', '')}:${start}-${end}`)).toEqual(expected.map(bedLine))
  }
  expect(await linesOf(file, 'X:1-100')).toEqual([])
  expect(await linesOf(file, '1:9e12-')).toEqual([])
  await expect(linesOf(file, 'TCF7L2')).rejects.toThrow(/contigs are: chr1, chr2, __proto__/)
})

test.each([
  ['gwas.tsv.gz', ['-S1', '-s2', '-b3', '-e3'], 'SNP\tCHR\tBP\tP\nrs1\t8\t100\t1e-9\nrs2\t8\t200\tNA\n'],
  ['unskipped.tsv.gz', ['-s1', '-b2', '-e2'], 'CHR\tBP\tP\n8\t100\t0.5\n8\t200\t1\n'],
  ['tracks.bed.gz', ['-p', 'bed'], 'track name=a\nchr8\t1\t5\ntrack name=b\nchr8\t99\t150\n'],
  ['peaks.bed.gz', ['-p', 'bed'], 'chr8\t99\t150\ta\t5\nchr8\t199\t300\tb\t.\n'],
  [
    'gwas.vcf.gz',
    ['-p', 'vcf'],
    '##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tT2D\n8\t99\trs1\tAC\tA\t.\tPASS\tAF=0.5\tES:LP\t1:9\n',
  ],
])('the records of %s are those of a built index', async (name, flags, text) => {
  const file = await openTabix(indexed(name, text, flags))
  expect((await runBuildCommand([folder, '--name', 'built', '--prefix', name])).status).toBe(0)
  const expected = await (await open(folder)).query('built', ['8:100-200']).toArray()
  expect(expected).toHaveLength(1)
  expect(await file.query('chr8:100-200').toArray()).toEqual(expected)
})

test('a URL is read by ranges, with its signature, and the .csi is found', async () => {
  indexed('a b.bed.gz', BED, ['-p', 'bed', '-C'], 700)
  const requests = []
  const serve = folderHandler(folder)
  const host = await listen((request, response) => {
    requests.push(request)
    return serve(request, response)
  })
  try {
    const file = await openOnWeb(`${host.url}a%20b.bed.gz?sig=1`)
    const opening = requests.length
    expect(await linesOf(file, '2:4096-4098')).toEqual([bedLine(FEATURES[3000]), bedLine(FEATURES[3001])])
    expect([opening, requests.length]).toEqual([5, 6])
    for (const { method, url, headers } of requests) {
      expect([method, url.endsWith('?sig=1')]).toEqual(['GET', true])
      if (url.includes('.gz?')) expect(headers.range).toMatch(/^bytes=\d+-\d+$/)
    }
    await expect(file.query('1', { signal: AbortSignal.abort() }).toArray()).rejects.toThrow(/abort/)
  } finally {
    await host.close()
  }
})

describe('bad input', () => {
  const path = indexed('good.bed.gz', BED, ['-p', 'bed'], 5000)
  const [good, index] = [readFileSync(path), readFileSync(`${path}.tbi`)]
  const flipped = (bytes, at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1)
  const readAll = async (data, indexBytes) =>
    linesOf(
      await openOnWeb(new File([data], 'x.bed.gz'), { index: indexBytes && new Blob([indexBytes]) }),
      '*',
    )

  test.each([
    ['plain gzip', gzipSync(BED), undefined, InputError, /x.bed.gz: this is plain gzip/],
    ['plain text', BED, index, InputError, /not a bgzipped file/],
    ['no index', good, undefined, Error, /no .tbi or .csi index beside x.bed.gz/],
    ['data as the index', good, good, FormatError, /not a .tbi or .csi/],
    ['a cut index', good, index.subarray(0, 200), FormatError, /cut off/],
    ['a damaged index', good, flipped(index, 100), FormatError, /damaged/],
    ['a cut file', good.subarray(0, 20_000), index, StaleIndexError, /does not fit/],
    ['a damaged file', flipped(good, 30_000), index, InputError, /damaged/],
    ['added records', Buffer.concat([good, toBgzf('z\t1\t2\n')]), index, StaleIndexError, /goes on/],
    ['other blocks', toBgzf(gunzipSync(good).toString(), 4000), index, StaleIndexError, /does not fit/],
    ['another file', toBgzf('z\t1\t2\n'), index, StaleIndexError, /does not fit/],
  ])('%s is an error that says so', async (_, data, indexBytes, kind, message) => {
    const error = await readAll(data, indexBytes).catch(thrown => thrown)
    expect(error).toBeInstanceOf(kind)
    expect(error.message).toMatch(message)
  })
})

test('a position that may mean thousands is refused, and no other cell', async () => {
  const flags = ['-s1', '-b2', '-e2']
  const save = lines => indexed('grouped.tsv.gz', `#chr\tpos\tbeta\n${lines}`, flags)
  const query = async (lines, region) => (await openTabix(save(lines))).query(region).toArray()
  const refusal = /grouped\.tsv\.gz.*25\.000 may mean thousands/
  expect(htslib(save('1\t25.000\t1\n'), '1:25-25')).toHaveLength(1)
  await expect(query('1\t25.000\t1\n', '1:25000')).rejects.toThrow(refusal)
  await expect(query('1\t9\t1\n1\t25.000\t1\n', '1:100-30000')).rejects.toThrow(refusal)
  expect(await query('1\t25000\t25.000\n', '1:25000')).toEqual([{ chr: 1, pos: 25000, beta: 25 }])
})
