import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { TabixIndexedFile } from '@gmod/tabix'
import { describe, expect, test } from 'vitest'
import {
  randomInterval,
  sortedIntervals,
  toBedLine,
  toTabixRegion,
} from '../../fixtures/simulate/intervals.ts'
import { Random } from '../../fixtures/simulate/random.ts'
import { QUERY_BIN } from '../../fixtures/testing/commands.ts'
import { readLines, REFERENCE_FOLDER } from '../../fixtures/testing/reference-files.ts'
import { tempRoot } from '../../fixtures/testing/roots.ts'
import { bgunzip, bgzip, buildTabixIndex, readTabix, type TabixIndexOptions } from '../entries/builder.ts'
import { parseRegion } from './regions.ts'

const REAL = join(REFERENCE_FOLDER, 'real')
const ANSWERS = readLines(join(REAL, 'answers/tabix.jsonl')).map(line => JSON.parse(line))
/** How the reference indexes were made, where the name does not tell. */
const LAYOUTS: Record<string, TabixIndexOptions> = {
  'made_track_zero_length.bed.gz': { skipLines: 2 },
  'out.bed.gz': { preset: 'bed', endColumn: 2 },
  'skiplines_header.bed.gz': { beginColumn: 2, endColumn: 3, skipLines: 1 },
}

function output(command: string, ...args: string[]): Buffer {
  return execFileSync(command, args, { maxBuffer: 2 ** 30, stdio: 'pipe' })
}

function sha256(text: string | Uint8Array): string {
  return createHash('sha256').update(text).digest('hex')
}

/** Links to a file and perhaps one of its indexes, in a folder that may be written to. */
function linked(path: string, suffix = ''): string {
  const link = join(tempRoot(), basename(path))
  for (const end of new Set(['', suffix])) symlinkSync(path + end, link + end)
  return link
}

async function expectAnswers(path: string, answers: typeof ANSWERS): Promise<void> {
  const file = await readTabix(path)
  for (const {
    args: [arg],
    contigs,
    lines,
    sha256: hash,
  } of answers) {
    if (arg === '-l') expect(file.contigs).toEqual(contigs)
    else {
      const found = []
      for await (const line of arg === '-H' ? file.header() : file.lines(arg)) found.push(`${line}\n`)
      expect([found.length, sha256(found.join(''))], arg).toEqual([lines, hash])
    }
  }
}

async function gmodAnswers(path: string, suffix: string, regions: string[]): Promise<string[]> {
  const file = new TabixIndexedFile({ path, [`${suffix.slice(1)}Path`]: path + suffix })
  const found = [sha256(await file.getHeader())]
  for (const text of regions) {
    const { contig, begin, end } = parseRegion(text, () => false)
    const lines: string[] = []
    await file.getLines(contig, begin, end === Infinity ? undefined : end, line => lines.push(line))
    found.push(`${text} ${lines.length} ${sha256(lines.join('\n'))}`)
  }
  return found
}

describe.each([...new Set<string>(ANSWERS.map(answer => answer.file))])('%s', name => {
  const path = join(REAL, name)
  const answers = ANSWERS.filter(answer => answer.file === name)
  const regions = answers.map(({ args }) => args[0]).filter(arg => !arg.startsWith('-'))
  const suffixes = ['.tbi', '.csi'].filter(suffix => existsSync(path + suffix))

  test.each(suffixes)("we read htslib's %s", suffix => expectAnswers(linked(path, suffix), answers))

  test.each([...new Set([...suffixes, '.csi'])])('we, htslib and @gmod/tabix read our %s', async suffix => {
    const ours = linked(path)
    await buildTabixIndex(ours, { ...LAYOUTS[basename(name)], csi: suffix === '.csi' })
    await expectAnswers(ours, answers)
    for (const { args, contigs, sha256: hash } of answers) {
      const expected = hash ?? sha256(contigs.map(contig => `${contig}\n`).join(''))
      expect(sha256(output('tabix', ours, ...args)), args[0]).toBe(expected)
    }
    if (suffixes.includes(suffix))
      expect(await gmodAnswers(ours, suffix, regions)).toEqual(await gmodAnswers(path, suffix, regions))
  })
})

test.each(['.tbi', '.csi'])('simulated records give the same answers with either %s', async suffix => {
  const random = new Random(7)
  const text = sortedIntervals(random, 40_000, 4e8).map(one => `${toBedLine(one)}\n`)
  const intervals = Array.from({ length: 100 }, () => randomInterval(random, 4e8))
  const regions = intervals.map(toTabixRegion)
  const root = tempRoot({ 'a.bed': text.join(''), 'r.bed': intervals.map(toBedLine).join('\n') })
  const ours = await bgzip(join(root, 'a.bed'))
  const theirs = linked(ours)
  await buildTabixIndex(ours, { csi: suffix === '.csi' })
  output('tabix', ...(suffix === '.csi' ? ['-C'] : []), theirs)
  for (const args of [regions, ['-R', join(root, 'r.bed')]]) {
    const expected = sha256(output('tabix', theirs, ...args))
    expect(sha256(output('tabix', ours, ...args))).toBe(expected)
    for (const path of [ours, theirs])
      expect(sha256(output(process.execPath, QUERY_BIN, 'tabix', path, ...args))).toBe(expected)
  }
  expect(await gmodAnswers(ours, suffix, regions)).toEqual(await gmodAnswers(theirs, suffix, regions))
})

test("htslib's bgzip reads our file and .gzi, and we read its file", async () => {
  const text = readFileSync(join(REAL, 'gwas/ukbb_crohns.grch38.csv'))
  const root = tempRoot({ text })
  const ours = await bgzip(join(root, 'text'), { index: true })
  expect(output('bgzip', '-dc', ours).equals(text)).toBe(true)
  expect(output('bgzip', '-b', '300000', '-s', '70000', ours).equals(text.subarray(300_000, 370_000))).toBe(
    true,
  )
  output('bgzip', '-r', '-I', join(root, 'theirs.gzi'), ours)
  expect(readFileSync(`${ours}.gzi`)).toEqual(readFileSync(join(root, 'theirs.gzi')))
  writeFileSync(join(root, 'theirs.gz'), output('bgzip', '-c', join(root, 'text')))
  expect(readFileSync(await bgunzip(join(root, 'theirs.gz'))).equals(text)).toBe(true)
})
