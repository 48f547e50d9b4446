import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { guessLocus } from '../../shared/schema/guess-schema.ts'
import type { TabixReader } from '../../shared/tabix/tabix-reader.ts'
import { formatCount, plural } from '../../shared/wording.ts'
import { scoreChoices } from '../page/plot/score.ts'
import { Problem } from '../page/problem.tsx'
import { ExportMenu } from '../page/results/export-menu.tsx'
import { FindBox } from '../page/results/find-box.tsx'
import { RecordTable } from '../page/results/record-table.tsx'
import { useRowView } from '../page/results/use-row-view.ts'
import { RegionPlot } from './region-plot.tsx'
import { type RegionRows, tabixFields, useRegionRows } from './use-region-rows.ts'

const PHASE_NOTES: Partial<Record<RegionRows['phase'], string>> = {
  reading: ' so far',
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
  const [sort, setSort] = useState('')
  const [find, setFind] = useState('')
  const view = useRowView(loading, sort, find)
  const { order, selected, onSelect } = view

  const { format, columnNumbers } = reader.index.settings
  const hasIntervals = format === 'VCF' || ![0, columnNumbers.start].includes(columnNumbers.end)
  return (
    <>
      {error && <Problem message={error.message} {...(error.mayPass && { retry: restart })} />}
      {!error && (
        <RegionPlot
          {...{ loading, scores, score, hasIntervals, selected, onSelect, go }}
          onScore={setPlotted}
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
                <FindBox find={find} onFind={setFind} />
                <ExportMenu
                  {...{ loading, columns, order }}
                  titleWords={[reader.file.path.split('/').at(-1)!, text]}
                />
              </div>
              <RecordTable
                {...{ ...view, rows, rowCount, columns, sort }}
                onSort={next => setSort(next ?? '')}
              />
            </>
          )}
        </section>
      )}
    </>
  )
}
