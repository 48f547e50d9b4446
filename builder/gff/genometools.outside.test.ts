import { spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { afterAll, describe, expect, test } from 'vitest'
import { writeFiles } from '../../fixtures/testing/files.ts'
import { gff3, streamed } from '../../fixtures/testing/gff-stream.ts'
import { REFERENCE_FOLDER } from '../../fixtures/testing/reference-files.ts'
import { formatFeatureLine, parseFeatureLine } from '../../shared/gff/feature-line.ts'
import type { StreamOptions } from './run-stream.ts'
import { byCharacters } from './tidy/sort.ts'

const GT_DATA = '/usr/share/genometools/gtdata'
const REAL = join(REFERENCE_FOLDER, 'real/gff3')
const folder = mkdtempSync(join(tmpdir(), 'bioindex-'))
const made = (name: string): string => join(folder, name)
afterAll(() => rmSync(folder, { recursive: true }))

writeFiles(folder, {
  // What no real file has: scored genes and splice sites, rival targets, and sequences out of order.
  'scored.gff3': gff3(
    '##sequence-region c10 1 9000',
    '##sequence-region c2 1 9000',
    'c10 s gene 100 900 5 + . ID=g1',
    'c10 s five_prime_cis_splice_site 301 302 0.2 + . Parent=g1',
    'c10 s three_prime_cis_splice_site 498 499 0.6 + . Parent=g1',
    '###',
    'c2 s gene 1000 1900 1 - . ID=g1',
    'c2 s five_prime_cis_splice_site 1301 1302 0.9 - . Parent=g1',
    'c2 s match 20 29 1 - . Target=t1~1~10~+',
    'c2 s match 30 39 3 - . Target=t1~1~10~-',
    'c2 s match 40 49 3 - . Target=t1~1~10',
    'c2 s match 50 59 1 - . Target=t1~1~10~-,t3~1~5~-',
    'c10 s match 60 69 2 - . Target=t1~1~10~+',
  ),
  'numbered.gff3': gff3('10 s x 5 9 . + . .', 'X s x 1 9 . + . .', '2 s x 5 9 . + . .', '2 s x 1 9 . + . .'),
  'outside.gff3': gff3('##sequence-region c 30 40', 'c s gene 10 50 . + . .'),
  'broken.gff3': gff3(
    'c s mRNA 90 1 . - . ID=m;bare;empty=;n=1;n=2;Capital=1;Target=t~9~1',
    'c s CDS 1 5 . - 0 Parent=m',
    'c s CDS 11 15 . - . Parent=m',
  ),
  'minus.lua': 'function filter(gn) return gn:get_strand() == "-" end',
  'minus.mjs': 'export const filter = feature => feature.strand === "-"',
  'odd.lua': 'function filter(gn) return gn:get_range():get_start() % 2 == 1 end',
  'odd.mjs': 'export const filter = feature => feature.start % 2 === 1',
})

/** The last argument is the file. gt ignores a last line with no line break, so it is piped in with one. */
function gt(...args: string[]): { ok: boolean; text: string; messages: string } {
  const input = readFileSync(args.pop()!, 'utf8').replace(/\n?$/, '\n')
  const { status, stdout, stderr, error } = spawnSync('gt', args, { input, encoding: 'utf8', maxBuffer: 1e8 })
  // It may stop at a fault before it has read all.
  if (error && status === null) throw error
  return { ok: status === 0, text: stdout, messages: stderr }
}

/** Evens out the differences of form that docs/gff-tools.md lists. */
function normalised(text: string, isSorted = false): { header: string[]; features: string[]; fasta: string } {
  const [annotation = '', fasta = ''] = text.split('##FASTA\n')
  const lines = annotation.split('\n').filter(line => line !== '' && !/^(##gff-version|###$)/.test(line))
  const header = lines
    .filter(line => line.startsWith('#'))
    .map(line => decodeRegion(line.replace(/\s+/g, ' ').trim()))
  const features = lines
    .filter(line => !line.startsWith('#'))
    .map(line => {
      const { score, attributes, ...columns } = parseFeatureLine(line)
      return formatFeatureLine({
        ...columns,
        score: score === null ? null : Number(score.toPrecision(3)),
        attributes: new Map([...attributes].toSorted(([a], [b]) => a.localeCompare(b))),
      })
    })
  // gt shuffles the sequences that have no ##sequence-region.
  if (!isSorted) features.sort((a, b) => byCharacters(a.split('\t', 1)[0]!, b.split('\t', 1)[0]!))
  return { header: header.toSorted(), features, fasta }
}

function decodeRegion(line: string): string {
  return line.startsWith('##sequence-region') ? decodeURIComponent(line) : line
}

async function expectSame(file: string, args: string[], options: StreamOptions): Promise<void> {
  const [theirs, ours] = [gt(...args, file), await streamed(file, options)]
  expect(theirs.ok, theirs.messages).toBe(true)
  expect([ours.faults, ours.error]).toEqual([[], undefined])
  const isSorted = options.sort ?? options.sortnum
  expect(normalised(ours.text, isSorted)).toEqual(normalised(theirs.text, isSorted))
}

const realFiles = readdirSync(REAL).map(name => join(REAL, name))
const accepted = realFiles.filter(file => gt('gff3', file).ok)

test('gt accepts most of the real files', () => expect(accepted.length).toBeGreaterThanOrEqual(11))

describe.each([...accepted, made('scored.gff3')].map(file => [basename(file), file]))('%s', (name, file) => {
  const lines = normalised(gt('gff3', file).text).features.map(line => parseFeatureLine(line))
  const { seqid, source, start } = lines[lines.length >> 1]!
  const range = { start, end: start + 20_000 }
  const rangeText = `${range.start} ${range.end}`

  test.each<[string, StreamOptions]>([
    ['gff3', {}],
    ['gff3 -retainids', { retainids: true }],
    ['gff3 -tidy', { repair: true }],
    ['gff3 -sort', { sort: true }],
    ['gff3 -addids no', { addids: false }],
    ['gff3 -fixregionboundaries', { fixregionboundaries: true }],
    ['gff3 -addintrons', { addintrons: true }],
    ['gff3 -offset 1000', { offset: 1000 }],
    ['gff3 -setsource mine', { setsource: 'mine' }],
    ['gff3 -width 50', { width: 50 }],
    ['select -retainids', { retainids: true }],
    [`select -contain ${rangeText}`, { contain: range }],
    [`select -overlap ${rangeText}`, { overlap: range }],
    ['select -strand -', { strand: '-' }],
    ['select -targetstrand +', { targetstrand: '+' }],
    ['select -targetbest', { targetbest: true }],
    ['select -hascds', { hascds: true }],
    ['select -maxgenelength 900', { maxgenelength: 900 }],
    ['select -maxgenenum 1', { maxgenenum: 1 }],
    ['select -maxgenenum 3 -strand -', { maxgenenum: 3, strand: '-' }],
    ['select -minaveragessp 0.5', { minaveragessp: 0.5 }],
  ])('%s', (args, options) => expectSame(file, args.split(' '), options))

  test('select -seqid', () => expectSame(file, ['select', '-seqid', seqid], { seqid }))
  test('select -source', () => expectSame(file, ['select', '-source', source], { source }))

  // gt aborts on a gene with no score.
  if (lines.every(({ type, score }) => type !== 'gene' || score !== null)) {
    test('select -mingenescore', () =>
      expectSame(file, ['select', '-mingenescore', '2'], { mingenescore: 2 }))
    test('select -maxgenescore', () =>
      expectSame(file, ['select', '-maxgenescore', '2'], { maxgenescore: 2 }))
  }

  test.each(['AND', 'OR'] as const)('select -rule_logic %s', ruleLogic =>
    expectSame(
      file,
      ['select', '-rule_files', made('minus.lua'), made('odd.lua'), '-rule_logic', ruleLogic],
      {
        ruleFiles: [made('minus.mjs'), made('odd.mjs')],
        ruleLogic,
      },
    ),
  )

  test('select -dropped_file', async () => {
    const [theirs, ours] = [made(`${name}.theirs`), made(`${name}.ours`)]
    await expectSame(file, ['select', '-strand', '+', '-dropped_file', theirs], {
      strand: '+',
      droppedFile: ours,
    })
    const features = (path: string): string[] => normalised(readFileSync(path, 'utf8')).features
    expect(features(ours)).toEqual(features(theirs))
    expect(gt('gff3', ours).messages).toBe('')
  })

  // gt mingles sequences whose names are not numbers, so for those only the lines can be compared.
  test('gff3 -sortnum', async () => {
    const names = [...new Set(lines.map(line => line.seqid))]
    if (names.length === 1 || names.every(one => /^\d+$/.test(one)))
      return expectSame(file, ['gff3', '-sortnum'], { sortnum: true })
    const ours = await streamed(file, { sortnum: true })
    const withoutIds = (text: string): string[] =>
      normalised(text.replace(/\b(ID|Parent)=\w+/g, '$1=x')).features.toSorted()
    expect(withoutIds(ours.text)).toEqual(withoutIds(gt('gff3', '-sortnum', file).text))
  })

  // gt loses some lines, so the order is compared on those it keeps, and the lines with those of its -sort.
  test('gff3 -sortlines', async () => {
    const { features } = normalised((await streamed(file, { sortlines: true })).text, true)
    const theirs = normalised(gt('gff3', '-sortlines', file).text, true).features
    const places = (all: string[]): string[] => all.map(line => line.split('\t', 4).toSpliced(1, 2).join())
    const kept = new Set(theirs)
    expect(places(features.filter(line => kept.has(line)))).toEqual(places(theirs))
    expect(features.toSorted()).toEqual(normalised(gt('gff3', '-sort', file).text).features.toSorted())
  })

  test('gff3 -offsetfile', () => {
    const regions = [...readFileSync(file, 'utf8').matchAll(/^##sequence-region\s+(\S+)/gm)]
    const names = new Set([...lines.map(line => line.seqid), ...regions.map(match => match[1]!)])
    const entries = [...names].map((one, i) => `["${one}"] = ${100 * (i + 1)}, -- a comment\n`)
    writeFiles(folder, { 'offsets.lua': `offsets = {\n${entries.join('')}}\n` })
    return expectSame(file, ['gff3', '-offsetfile', made('offsets.lua')], { offsetfile: made('offsets.lua') })
  })

  test('gff3 -gzip', async () => {
    const [theirs, ours] = [made(`${name}.theirs.gz`), made(`${name}.ours.gz`)]
    gt('gff3', '-gzip', '-o', theirs, file)
    await streamed(file, { gzip: true, output: ours })
    const read = (path: string): unknown => normalised(gunzipSync(readFileSync(path)).toString())
    expect(read(ours)).toEqual(read(theirs))
  })

  test.each<[string, StreamOptions]>([
    ['-checkids', { checkids: true }],
    ['-typecheck', { typecheck: `${GT_DATA}/obo_files/sofa.obo` }],
    ['-typecheck', { typecheck: `${GT_DATA}/obo_files/so.obo` }],
    ['-xrfcheck', { xrfcheck: `${GT_DATA}/xrf_abbr/GO.xrf_abbr` }],
  ])('gff3 %s finds the fault that gt stops at: %j', async (flag, options) => {
    const list = options.typecheck ?? options.xrfcheck
    const [theirs, { faults, error }] = [
      gt('gff3', flag, ...(list ? [list] : []), file),
      await streamed(file, options),
    ]
    expect(error === undefined, faults[0]?.message ?? theirs.messages).toBe(theirs.ok)
    const [, line] = /error: .*?on line (\d+)/.exec(theirs.messages) ?? []
    if (line) expect(faults.map(fault => fault.line)).toContain(Number(line))
  })
})

test('numbered sequences are sorted as gt does', () =>
  expectSame(made('numbered.gff3'), ['gff3', '-sortnum'], { sortnum: true }))

test('regions are widened as gt does', () =>
  expectSame(made('outside.gff3'), ['gff3', '-fixregionboundaries'], { fixregionboundaries: true }))

test.each([made('broken.gff3'), join(REAL, 'tair10.gff3'), join(REAL, 'flybase_r5.11.gff')])(
  '%s is refused, and repaired to the lines that gt gives',
  async file => {
    expect([gt('gff3', file).ok, (await streamed(file)).error === undefined]).toEqual([false, false])
    const ours = await streamed(file, { repair: true, retainids: true })
    const theirs = gt('gff3', '-tidy', '-retainids', file)
    expect(normalised(ours.text).features.toSorted()).toEqual(normalised(theirs.text).features.toSorted())
  },
)

// gt finds wrong phases in the polycistronic example of the specification, and Artemis has a bad Target.
test.each(realFiles.filter(file => !/artemis|polycistronic/.test(file)))(
  'gt accepts our repair of %s',
  async file => {
    const output = made(`${basename(file)}.repaired`)
    const { faults, error } = await streamed(file, { repair: true, retainids: true, output })
    expect([faults, error]).toEqual([[], undefined])
    const { ok, messages } = gt('gff3', '-checkids', output)
    expect(ok, messages).toBe(true)
  },
)
