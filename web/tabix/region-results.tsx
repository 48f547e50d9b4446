import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import type { OutputFormat } from '../../shared/records/table-export.ts'
import { guessLocus } from '../../shared/schema/guess-schema.ts'
import type { TabixReader } from '../../shared/tabix/tabix-reader.ts'
import { formatCount, plural } from '../../shared/wording.ts'
import { scoreChoices } from '../page/plot/score.ts'
import { Problem } from '../page/problem.tsx'
import { downloadRecords } from '../page/results/download.ts'
import { Menu } from '../page/results/menu.tsx'
import { RecordPanel } from '../page/results/record-panel.tsx'
import { orderRows } from '../page/results/row-order.ts'
import type { Rows } from '../page/results/rows.ts'
import { Table } from '../page/results/table.tsx'
import { useTask } from '../page/use-task.ts'
import { RegionPlot } from './region-plot.tsx'
import { type RegionRows, tabixFields, useRegionRows } from './use-region-rows.ts'

const FORMAT_NAMES: [OutputFormat, string][] = [
  ['tsv', 'TSV'],
  ['csv', 'CSV'],
  ['jsonl', 'JSON lines'],
]

const PHASE_NOTES: Record<RegionRows['phase'], string> = {
  reading: ' so far',
  done: '',
  cancelled: ' so far · cancelled',
  full: ' so far · the table stops here; narrow the region',
  failed: ' so far · incomplete',
}

interface Props {
  reader: TabixReader
  /** The region as it was typed. */
  text: string
  go: (region: string) => void
}

export function RegionResults({ reader, text, go }: Props): VNode {
  const scores = useMemo(() => {
    const fields = tabixFields(reader)
    const { summary } = guessLocus(fields, reader.layout)
    return scoreChoices(fields, summary ? [summary] : [])
  }, [reader])
  const [plotted, setPlotted] = useState<string>()
  const score = scores.find(({ field }) => field === plotted) ?? scores[0]
  const [attempt, setAttempt] = useState(0)
  const restart = (): void => setAttempt(attempt + 1)
  const loading = useRegionRows(reader, text, score, attempt)
  const { rows, rowCount, phase, columns, error } = loading

  const [selection, setSelection] = useState<{ rows: Rows; row: number }>()
  const selected = selection?.rows === rows ? selection.row : undefined
  const select = (row: number | undefined): void =>
    setSelection(row === undefined ? undefined : { rows, row })

  const [sort, setSort] = useState('')
  const [find, setFind] = useState('')
  // While rows stream in they are sorted again each time their number doubles.
  const growth = phase === 'reading' ? Math.floor(Math.log2(rowCount)) : phase
  const ordering = useTask(
    async signal =>
      sort || find ? { rows, order: await orderRows(rows, rowCount, sort, find, signal) } : undefined,
    [rows, growth, sort, find],
  )
  const order = (sort || find) && ordering.lastValue?.rows === rows ? ordering.lastValue.order : undefined
  const save = (format: OutputFormat): Promise<void> => {
    const lines = order ? order.map(row => rows.lines[row]!) : rows.lines.slice(0, rowCount)
    const title = [...(phase === 'done' ? [] : ['partial']), reader.file.path.split('/').at(-1), text].join(
      '_',
    )
    return downloadRecords(title, format, columns, lines)
  }

  const { format, columnNumbers } = reader.index.settings
  const hasIntervals = format === 'VCF' || ![0, columnNumbers.start].includes(columnNumbers.end)
  return (
    <>
      {error && <Problem message={error.message} {...(error.mayPass && { retry: restart })} />}
      {!error && (
        <RegionPlot
          {...{ loading, scores, score, hasIntervals, selected, go }}
          onScore={setPlotted}
          onSelect={select}
        />
      )}
      {(!error || rowCount > 0) && (
        <section class="card results" aria-label="Records">
          <div class="summary">
            <div class="row">
              <p role="status">
                <strong>{plural(rowCount, 'record')}</strong>
                {PHASE_NOTES[phase]}
                {find && order && ` · ${formatCount(order.length)} shown`}
              </p>
              {phase === 'reading' && <button onClick={loading.cancel}>Cancel</button>}
              {phase === 'cancelled' && <button onClick={restart}>Load again</button>}
            </div>
          </div>
          {rowCount > 0 && (
            <>
              <div class="row toolbar">
                <input
                  type="search"
                  aria-label="Find in these rows"
                  placeholder="Find in rows"
                  value={find}
                  onInput={event => setFind(event.currentTarget.value)}
                />
                <Menu label="Export">
                  {FORMAT_NAMES.map(([choice, name]) => (
                    <button key={choice} onClick={() => void save(choice)}>
                      {name}
                    </button>
                  ))}
                </Menu>
              </div>
              <div class="rows" aria-busy={ordering.isRunning}>
                <Table
                  {...{ rows, rowCount, order, columns, sort, selected }}
                  onSelect={select}
                  onSort={next => setSort(next ?? '')}
                />
                {selected !== undefined && (
                  <RecordPanel cells={rows.cells(selected)} onClose={() => select(undefined)} />
                )}
              </div>
            </>
          )}
        </section>
      )}
    </>
  )
}
