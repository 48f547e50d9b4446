import type { VNode } from 'preact'
import type { OutputFormat } from '../../../shared/records/table-export.ts'
import { plural } from '../../../shared/wording.ts'
import { downloadRecords } from './download.ts'
import { Menu } from './menu.tsx'
import type { RowStream } from './use-row-stream.ts'

const FORMAT_NAMES: [OutputFormat, string][] = [
  ['tsv', 'TSV'],
  ['csv', 'CSV'],
  ['jsonl', 'JSON lines'],
]

interface Props {
  loading: RowStream
  /** Those that are shown. */
  columns: readonly string[]
  order: readonly number[] | undefined
  /** What the file is named after. */
  titleWords: readonly string[]
}

export function ExportMenu({ loading: { rows, rowCount, phase }, columns, order, titleWords }: Props): VNode {
  const save = (format: OutputFormat): Promise<void> => {
    const lines = order ? order.map(row => rows.lines[row]!) : rows.lines.slice(0, rowCount)
    const title = [...(phase === 'done' ? [] : ['partial']), ...titleWords].join('_')
    return downloadRecords(title, format, columns, lines)
  }
  return (
    <Menu label="Export">
      <p class="hint">
        {plural(order?.length ?? rowCount, 'row')}, as shown
        {phase === 'done' ? '' : '; not all have loaded'}
      </p>
      {FORMAT_NAMES.map(([format, name]) => (
        <button key={format} onClick={() => void save(format)}>
          {name}
        </button>
      ))}
    </Menu>
  )
}
