import type { VNode } from 'preact'
import type { Engine } from '../../shared/query/engine.ts'
import { collect } from '../../shared/query/results.ts'
import { jsonLines } from '../../shared/records/json-lines/format.ts'
import { formatCount, plural } from '../../shared/wording.ts'
import { useTask } from './use-task.ts'

const SHOWN_RECORDS = 1000

export function Records({ engine, name, args }: { engine: Engine; name: string; args: string[] }): VNode {
  const { value, error } = useTask(async signal => {
    const lines = await collect(
      engine.query(name, args, { signal, limit: SHOWN_RECORDS }),
      batch => batch.lines,
    )
    const count = lines.length < SHOWN_RECORDS ? lines.length : await engine.count(name, args, { signal })
    return { rows: lines.map(line => jsonLines.cells(line)), count }
  }, [])
  if (error) return <p role="alert">{error}</p>
  if (!value) return <p role="status">Loading…</p>
  const { rows, count } = value
  const columns = [...new Set(rows.flatMap(row => [...row.keys()]))]
  return (
    <>
      <p role="status">
        {plural(count, 'record')}
        {count > rows.length && `; the first ${formatCount(rows.length)} are shown`}
      </p>
      <table>
        <thead>
          <tr>
            {columns.map(column => (
              <th key={column}>{column}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, i) => (
            <tr key={i}>
              {columns.map(column => (
                <td key={column}>{row.get(column)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </>
  )
}
