import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runQueryCommand } from '../../../fixtures/testing/commands.ts'
import { gff3, streamed } from '../../../fixtures/testing/gff-stream.ts'
import { tempRoot } from '../../../fixtures/testing/roots.ts'

const GENES = gff3('8 s gene 1 9 . + . ID=a', '9 s gene 1 9 . + . ID=b')

test('a sequence that the file lacks is warned of', async () => {
  const file = join(tempRoot({ 'a.gff3': GENES }), 'a.gff3')
  const warnings = async (seqid: string) => (await streamed(file, { seqid })).warnings
  expect(await warnings('chr8')).toEqual([expect.stringContaining('Did you mean "8"?')])
  expect(await warnings('X')).toEqual([expect.stringMatching(/It has .*8.*9/)])
  expect(await warnings('8')).toEqual([])
})

test('a .js rule in a CommonJS project is told to be .mjs', async () => {
  const cwd = tempRoot({
    'a.gff3': GENES,
    'package.json': '{"type":"commonjs"}',
    'rule.js': 'export const filter = () => false',
  })
  const { stderr } = await runQueryCommand(['gff', 'select', 'a.gff3', '--rule-files', 'rule.js'], { cwd })
  expect(stderr).toContain('name it .mjs')
})
