import { headerText, type OutputFormat, recordsText } from '../../../shared/records/table-export.ts'
import { createPacer } from '../use-task.ts'

const LINES_PER_PART = 2000
const KEEP_URL_MS = 60_000
const TYPES = { tsv: 'text/tab-separated-values', csv: 'text/csv', jsonl: 'application/x-ndjson' }

export async function downloadRecords(
  title: string,
  format: OutputFormat,
  columns: readonly string[],
  lines: readonly string[],
): Promise<void> {
  const pace = createPacer(new AbortController().signal)
  const parts = [headerText(format, columns)]
  for (let at = 0; at < lines.length; at += LINES_PER_PART) {
    parts.push(recordsText(format, columns, lines.slice(at, at + LINES_PER_PART), true))
    await pace()
  }
  const href = URL.createObjectURL(new Blob(parts, { type: `${TYPES[format]};charset=utf-8` }))
  const download = `${title.replace(/[^\p{L}\p{N}-]+/gu, '_').slice(0, 100)}.${format}`
  Object.assign(document.createElement('a'), { href, download }).click()
  setTimeout(() => URL.revokeObjectURL(href), KEEP_URL_MS)
}
