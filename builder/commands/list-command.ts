import type { Command } from 'commander'
import { compareUtf8 } from '../../shared/format/bytes.ts'
import type { Catalog, UnbuiltIndex } from '../../shared/format/catalog.ts'
import { formatBytes, formatCount } from '../../shared/wording.ts'
import { engineAt, ONE_PASS } from './open-root.ts'
import { examples, printResult } from './program.ts'

export function addListCommand(program: Command, root: () => string): void {
  program
    .command('list')
    .description('print the indexes of the root, built or not')
    .addHelpText('after', examples('static-bioindex --root s3://bucket/portal list'))
    .action(async () => {
      const engine = await engineAt(root(), ONE_PASS)
      await printResult(indexTable(await engine.directory.catalog(undefined)))
    })
}

function indexTable({ indexes, unbuilt = [], redefined = [] }: Catalog): string {
  const entries: [UnbuiltIndex, string[]][] = []
  for (const index of indexes) {
    const sizes = [formatCount(index.records), formatBytes(index.dataBytes), formatBytes(index.indexBytes)]
    entries.push([index, [...sizes, index.builtAt.replace(/\.\d+/, '')]])
  }
  for (const index of unbuilt) entries.push([index, ['-', '-', '-', 'not built']])
  for (const index of redefined) entries.push([index, ['-', '-', '-', 'not built (new definition)']])
  entries.sort(([a], [b]) => compareUtf8(a.name, b.name) || a.arity - b.arity)
  const rows = [
    ['NAME', 'SCHEMA', 'PREFIX', 'RECORDS', 'DATA', 'INDEX', 'BUILT'],
    ...entries.map(([{ name, schema, prefix }, state]) => [name, schema, prefix || '.', ...state]),
  ]
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map(row => row[column]!.length)))
  const lines = rows.map(row => row.map((cell, column) => cell.padEnd(widths[column]!)).join('  '))
  return lines.map(line => `${line.trimEnd()}\n`).join('')
}
