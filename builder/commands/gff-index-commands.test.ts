import { join } from 'node:path'
import { Command } from 'commander'
import { expect, test, vi } from 'vitest'
import { indexed, tempRoot } from '../../fixtures/testing/roots.ts'
import { addGffIndexCommands } from './gff-index-commands.ts'

const FASTA = '>c\nAACCGGTTAC\nGTACGTTTGA\n'
const LINES = [
  'c . region 1 20 . + . ID=c;Is_circular=true',
  'c . exon 9 12 . - . Parent=t1,t2',
  'c . gene 1 12 . - . ID=g;Name=Abc',
  'c . mRNA 1 12 . - . ID=t1;Parent=g',
  'c . mRNA 9 12 . - . ID=t2;Parent=g',
  'c . exon 1 4 . - . Parent=t1',
  'c . CDS 2 4 . - 0 ID=p;Parent=t1',
  'c . CDS 9 11 . - 0 ID=p;Parent=t1',
  'c . gene 19 23 . + . ID=across',
].map(line => line.replaceAll(' ', '\t'))
const FILES = {
  'd/a.gff3': `##gff-version 3\n${LINES.join('\n')}\n##FASTA\n${FASTA}`,
  'genome.fa': FASTA,
  'genome.fa.fai': 'c\t20\t3\t10\t11\n',
}

async function gff(root, ...args) {
  let printed = ''
  const write = vi
    .spyOn(process.stdout, 'write')
    .mockImplementation(text => Boolean((printed += text)) || true)
  const command = new Command().exitOverride()
  addGffIndexCommands(command, () => root)
  await command.parseAsync(args, { from: 'user' }).finally(() => write.mockRestore())
  return printed
}

const lastColumns = text =>
  text
    .trim()
    .split('\n')
    .slice(1, -1)
    .map(line => line.split('\t')[8])

test('get and region print GFF3 that names no line left out', async () => {
  const { root } = await indexed(FILES, undefined)
  const get = async (...args) => lastColumns(await gff(root, 'get', 't', ...args))
  expect(await get('p')).toEqual(['ID=p', 'ID=p'])
  expect(await get('t2', '--children')).toEqual(['ID=t2', 'Parent=t2'])
  expect(await get('abc', 't1', '--children')).toHaveLength(7)
  expect(await get('abc', '--children')).toEqual(['ID=g;Name=Abc', 'ID=t1;Parent=g', 'ID=t2;Parent=g'])
  expect(await gff(root, 'region', 't', 'c:11-11', '--type', 'CDS')).toBe(
    await gff(root, 'get', 't', 'g', '--descendants'),
  )
  expect(await gff(root, 'region', 't', '*', '--type', 'tRNA')).toBe('##gff-version 3\n')
  await expect(get('g', 'gone')).rejects.toThrow(/"gone"/)
})

test('sequence splices by strand, from an index or a file, and from either FASTA', async () => {
  const { root } = await indexed(FILES, undefined)
  for (const source of ['t', join(root, 'd/a.gff3')]) {
    for (const fasta of [[], ['--fasta', join(root, 'genome.fa')]]) {
      const sequence = (...args) => gff(root, 'sequence', source, ...args, ...fasta)
      expect(await sequence('abc', 'across')).toBe('>t1\nACGTGGTT\n>t2\nACGT\n>across\nGAAAC\n')
      expect(await sequence('g', '--type', 'CDS')).toBe('>t1\nCGTGGT\n')
      expect(await sequence('g', '--type', 'mRNA')).toBe('>t1\nACGTAACCGGTT\n>t2\nACGT\n')
      expect(await sequence('p')).toBe('>p\nCGTGGT\n')
      await expect(sequence('t2', '--type', 'CDS')).rejects.toThrow(/no part/)
    }
  }
})

test('sequence names a mistyped file', async () => {
  await expect(gff(tempRoot(), 'sequence', 'gone.gff3', 'g')).rejects.toThrow('gone.gff3 is not a file')
})
