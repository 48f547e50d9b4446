import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { gff3, streamed, type StreamResult } from '../../fixtures/testing/gff-stream.ts'
import { buildIndex, hosted, tempRoot } from '../../fixtures/testing/roots.ts'
import { messageOf } from '../../shared/errors.ts'
import { MAX_LINE_BYTES } from '../../shared/limits.ts'
import type { StreamOptions } from './run-stream.ts'

const GENES = gff3(
  'chr10 s gene 1 90 . + . ID=a',
  'chr10 s exon 1 20 . + . Parent=a',
  'chr10 s exon 50 90 . + . Parent=a',
  'chr2 s gene 5 9 3 - . ID=b',
)

function run(text: string, options: StreamOptions = {}): Promise<StreamResult> {
  return streamed(join(tempRoot({ 'a.gff3': text }), 'a.gff3'), options)
}

function column({ text }: Pick<StreamResult, 'text'>, number: number): string[] {
  return text
    .split('\n')
    .flatMap(line => line.split('\t')[number - 1] ?? [])
    .filter(cell => /^[^#]/.test(cell))
}

test('one run reports every fault with its line, and writes no file', async () => {
  const root = tempRoot({
    'a.gff3': gff3(
      '##sequence-region c 1 100',
      'c s gene 9 5 . + . ID=a',
      'c s gene 1 500 . + . ID=b',
      'c s gene 1 5 . x . .',
      'c s exon 1 5 . + . Parent=nobody',
      'c s exon 1 5 . + . bare',
      'd s exon 1 5 . + . Parent=b',
      'c s mRNA 1 5 . + . ID=a',
      'c s CDS 1 5 . + . Parent=b',
      'c s x 1 5 . + . ID=loop;Parent=loop',
      '###',
      'c s gene 1 5 . + . ID=b',
    ),
  })
  const { faults, error } = await streamed(join(root, 'a.gff3'), {
    checkids: true,
    output: join(root, 'out'),
  })
  expect(new Set(faults.map(fault => fault.line))).toEqual(new Set([3, 4, 5, 6, 7, 8, 9, 10, 11, 13]))
  expect(messageOf(error)).toContain(`found ${faults.length} faults`)
  expect(readdirSync(root)).toEqual(['a.gff3'])
})

test('a repair warns of each change, and leaves nothing to mend', async () => {
  const repaired = await run('c\ts\tgene\t9\t0\t.\t+\t.\tBig=1;a=b=c\n', { repair: true })
  expect(repaired.text).toBe(gff3('##sequence-region c 1 9', 'c s gene 1 9 . + . a=b%3Dc;big=1'))
  expect(repaired.warnings).toHaveLength(5)
  expect(await run(repaired.text)).toEqual({ ...repaired, warnings: [] })
})

test('a file is replaced only by force, and the input never', async () => {
  const root = tempRoot({ 'a.gff3': GENES, 'out.gz': 'mine' })
  const [input, output] = [join(root, 'a.gff3'), join(root, 'out.gz')]
  const failure = async (options: StreamOptions): Promise<string> =>
    messageOf((await streamed(input, options)).error)
  expect(await failure({ output })).toContain('already exists')
  expect(await failure({ output: join(root, 'new'), droppedFile: output })).toContain('already exists')
  expect(await failure({ output, droppedFile: output, force: true })).toContain('two names')
  expect(await failure({ output: input, force: true })).toContain('never replaced')
  expect(readdirSync(root).map(name => readFileSync(join(root, name), 'utf8'))).toEqual([GENES, 'mine'])
  await streamed(input, { output, force: true })
  expect(gunzipSync(readFileSync(output)).toString()).toBe((await streamed(input)).text)
})

test('rule modules drop models, and a broken one is named', async () => {
  const root = tempRoot({
    'leaf.mjs': 'export const filter = feature => feature.children.length === 0',
    'plus.mjs': 'export const filter = feature => feature.strand === "+"',
    'silent.mjs': 'export function filter() {}',
    'empty.mjs': 'export {}',
  })
  const rules = (...names: string[]): StreamOptions => ({
    ruleFiles: names.map(name => join(root, `${name}.mjs`)),
  })
  expect(column(await run(GENES, rules('leaf')), 3)).toEqual(['gene', 'exon', 'exon'])
  expect(column(await run(GENES, rules('leaf', 'plus')), 3)).toEqual([])
  expect(column(await run(GENES, { ...rules('leaf', 'plus'), ruleLogic: 'OR' }), 3)).toHaveLength(4)
  for (const name of ['silent', 'empty', 'absent'])
    expect(messageOf((await run(GENES, rules(name))).error)).toContain(`${name}.mjs`)
})

test('an index gives what its file gives', async () => {
  const root = tempRoot({ 'd/a.gff3': GENES })
  await buildIndex(root, undefined)
  expect(await streamed('t', {}, root)).toEqual(await run(GENES))
  expect(messageOf((await streamed('absent', {}, root)).error)).toContain('absent is not a file')
})

test('sortnum reads the numbers in names, with or without sortlines', async () => {
  for (const sortlines of [false, true])
    expect(column(await run(GENES, { sortnum: true, sortlines }), 1)).toEqual([
      'chr2',
      'chr10',
      'chr10',
      'chr10',
    ])
})

test('a gene with no score fails a test of scores', async () => {
  expect(column(await run(GENES, { maxgenescore: 5 }), 1)).toEqual(['chr2'])
})

test('introns are added once', async () => {
  const once = await run(GENES, { addintrons: true })
  expect(column(once, 3)).toEqual(['gene', 'exon', 'intron', 'exon', 'gene'])
  expect((await run(once.text, { addintrons: true })).text).toBe(once.text)
})

test('Derives_from follows a new ID, and sets the CDSs of one transcript apart', async () => {
  const result = await run(
    gff3(
      'c s gene 1 10 . + . ID=a',
      'c s gene 21 30 . + . ID=b',
      'c s mRNA 1 30 . + . ID=t;Parent=a,b',
      'c s CDS 1 10 . + 0 Parent=t;Derives_from=a',
      'c s CDS 21 30 . + 0 Parent=t;Derives_from=b',
    ),
  )
  expect(column(result, 9).slice(3)).toEqual([
    'Parent=mRNA1;Derives_from=gene1',
    'Parent=mRNA1;Derives_from=gene2',
  ])
})

test('an offset must be known, and keep positions above 0', async () => {
  const root = tempRoot({ some: 'offsets = { chr2 = 1 }', code: 'offsets = { chr2 = f() }' })
  expect((await run(GENES, { offsetfile: join(root, 'some') })).faults).toMatchObject([{ line: 2 }])
  expect(messageOf((await run(GENES, { offsetfile: join(root, 'code') })).error)).toContain('chr2 = f()')
  expect((await run(GENES, { offset: -1 })).faults).toMatchObject([{ line: 2 }, { line: 3 }])
})

test('a ninth column that a spreadsheet has quoted is read as if it were not', async () => {
  const tidy = cell => run(gff3(`c s gene 1 9 . + . ${cell}`), { retainids: true })
  expect(await tidy('"ID=a;Note=x,y;"')).toEqual(await tidy('ID=a;Note=x,y;'))
})

test('a comment that is not UTF-8 is not changed in silence', async () => {
  const root = tempRoot({ 'a.gff3': Buffer.from(gff3('# by Névô'), 'latin1') })
  expect((await streamed(join(root, 'a.gff3'))).warnings.join()).toMatch(/line 2: .*not valid UTF-8/)
})

test("messages leave out a URL's signature", async () => {
  const url = await hosted(tempRoot({ 'bad.gff3': gff3('c s gene 9 5 . + . .') }))
  for (const name of ['bad.gff3', 'gone.gff3']) {
    const message = messageOf((await streamed(`${url}${name}?signature=x`)).error)
    expect(message).toContain(name)
    expect(message).not.toContain('signature')
  }
})

test('a sequence too long for one line is wrapped, so that it can be read again', async () => {
  const lines = `${'ACGTAC'.repeat(10)}\n`.repeat(Math.ceil((MAX_LINE_BYTES + 1) / 60))
  const { text } = await run(`${gff3('##FASTA', '>long')}${lines}>short\nAC\nGT\n`)
  expect(text === `${gff3('##FASTA', '>long')}${lines}>short\nACGT\n`).toBe(true)
})
