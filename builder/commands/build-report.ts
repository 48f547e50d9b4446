import { PAGE_PATH } from '../../shared/format/paths.ts'
import { describeSkipped } from '../../shared/indexing/findings.ts'
import { queryWords, shellCommand } from '../../shared/shell-quote.ts'
import { formatBytes, formatCount, plural } from '../../shared/wording.ts'
import type { BuildReport, IndexReport } from '../build/options.ts'
import { formatDuration } from './progress-bar.ts'
import { DEFAULT_HOST, DEFAULT_PORT } from '../server/address.ts'

export function formatReport(report: BuildReport, root: string, elapsedMs: number): string {
  const lines = [...report.notes, ...report.indexes.flatMap(index => describeIndex(index, root))]
  if (report.genes !== undefined) lines.push(`Gene table: ${plural(report.genes, 'gene')}`)
  lines.push(`Done in ${formatDuration(elapsedMs)}.`, `Page: ${report.page}`)
  if (!/^https?:/.test(report.page)) {
    const serve = shellCommand(['static-bioindex', '--root', root, 'serve'])
    lines.push(`  To see it at http://${DEFAULT_HOST}:${DEFAULT_PORT}/${PAGE_PATH}, run: ${serve}`)
  }
  return lines.join('\n')
}

function describeIndex(index: IndexReport, root: string): string[] {
  const title = `${index.name} (${index.schema})`
  if (!index.changed) return [`${title} is up to date: ${plural(index.records, 'record')}`]
  const share = ((100 * index.indexBytes) / index.dataBytes).toPrecision(2)
  const read =
    index.scannedBytes < index.dataBytes ? `, of which ${formatBytes(index.scannedBytes)} read` : ''
  return [
    `Built ${title}`,
    `  data     ${formatBytes(index.dataBytes)} in ${plural(index.files, 'file')}${read}`,
    `  records  ${formatCount(index.indexedRecords)} indexed, ${formatCount(index.records - index.indexedRecords)} skipped`,
    ...index.skipped.map(skipped => `  skipped  ${describeSkipped(skipped)}`),
    `  index    ${formatBytes(index.indexBytes)} (${Number(share)}% of the data)`,
    `  try      ${shellCommand(queryWords(root, index.name, index.example))}`,
  ]
}
