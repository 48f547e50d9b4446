import { execFileSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { basename, join } from 'node:path'
import { expect, test } from 'vitest'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { readLines, REFERENCE_FOLDER } from '../../fixtures/testing/reference-files.ts'
import { tempRoot } from '../../fixtures/testing/roots.ts'
import { openFasta } from '../entries/fasta.ts'
import { writeIndex } from './local-index.ts'

interface Answer {
  file: string
  name: string
  start: number
  end: number
  seq: string
}

const REAL = join(REFERENCE_FOLDER, 'real')
const ANSWERS = readLines(join(REAL, 'answers/faidx.jsonl')).map((line): Answer => JSON.parse(line))
const FILES = readdirSync(join(REAL, 'fasta')).filter(name => /\.fa(\.gz)?$/.test(name))

/** Links to a file from a folder that may be written to. */
function linked(path: string): string {
  const link = join(tempRoot(), basename(path))
  symlinkSync(path, link)
  return link
}

test.each(FILES)('the index of %s has the bytes of samtools', async name => {
  const original = join(REAL, 'fasta', name)
  const path = await writeIndex(linked(original), warning => expect.fail(warning))
  expect(existsSync(`${path}.gzi`)).toBe(name.endsWith('.gz'))
  for (const suffix of name.endsWith('.gz') ? ['.fai', '.gzi'] : ['.fai'])
    expect(readFileSync(path + suffix)).toEqual(readFileSync(original + suffix))
})

test.each([...new Set(ANSWERS.map(({ file }) => file))])('slices of %s are those of samtools', async file => {
  const answers = ANSWERS.filter(answer => answer.file === file)
  const fasta = await openFasta(join(REAL, file))
  for (const { name, start, end, seq } of answers) {
    const { length } = fasta.contigs.find(contig => contig.name === name)!
    expect(await fasta.sequence(name, [{ start, end: Math.min(end, length) }])).toBe(seq)
  }

  const path = linked(join(REAL, file))
  const regions = answers.map(({ name, start, end }) => `${name}:${start}-${end}`)
  const { stdout } = await runQueryCommand(['faidx', path, ...regions])
  const printed = stdout.split(/^>.*\n/m).slice(1)
  expect(printed.map(lines => lines.replaceAll('\n', ''))).toEqual(answers.map(({ seq }) => seq))

  const args = ['faidx', '-i', path, ...regions, ...fasta.contigs.map(({ name }) => name)]
  const expected = execFileSync('samtools', args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 })
  expect((await runQueryCommand(args)).stdout).toBe(expected)
})
