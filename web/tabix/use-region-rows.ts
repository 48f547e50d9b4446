import { useEffect, useMemo, useState } from 'preact/hooks'
import { messageOf, UsageError } from '../../shared/errors.ts'
import { jsonLines } from '../../shared/records/json-lines/format.ts'
import { layoutFields } from '../../shared/records/tables/layout.ts'
import { type Locus, normalizeContig } from '../../shared/schema/locus.ts'
import type { TabixReader } from '../../shared/tabix/tabix-reader.ts'
import { type Score, scoreOfLevel } from '../page/plot/score.ts'
import { Rows } from '../page/results/rows.ts'
import { MAX_ROWS } from '../page/results/use-rows.ts'
import { createPacer } from '../page/use-task.ts'

const UPDATE_MS = 200

export interface RegionRows {
  rows: Rows
  rowCount: number
  phase: 'reading' | 'done' | 'cancelled' | 'full' | 'failed'
  columns: string[]
  /** Undefined for the whole file. */
  region?: Locus | undefined
  /** From the first record to the furthest end, for each contig that has any. */
  extents: Locus[]
  error?: { message: string; mayPass: boolean }
}

export function tabixFields({ layout }: TabixReader): string[] {
  return [...layoutFields(layout), ...Object.keys(layout.lifted ?? {})]
}

/** Streams the records of a region. A change of `attempt` restarts it. */
export function useRegionRows(
  reader: TabixReader,
  text: string,
  score: Score | undefined,
  attempt: number,
): RegionRows & { cancel: () => void } {
  const run = useMemo(() => {
    const columns = tabixFields(reader)
    const state: RegionRows = { rows: new Rows(), rowCount: 0, phase: 'reading', columns, extents: [] }
    return { state, controller: new AbortController() }
  }, [reader, text, score?.field, attempt])
  const [, setVersion] = useState(0)
  const { state, controller } = run
  const { signal } = controller
  const update = (change: Partial<RegionRows>): void => {
    Object.assign(state, change, { rowCount: state.rows.lines.length })
    setVersion(version => version + 1)
  }

  const load = async (): Promise<void> => {
    const { rows, extents } = state
    update({ region: reader.locate(text) })
    const pace = createPacer(signal)
    let updatedMs = 0
    for await (const { lines, records, loci } of reader.read(state.region, signal)) {
      signal.throwIfAborted()
      const contig = normalizeContig(loci[0]!.contig)
      let extent = extents.find(known => normalizeContig(known.contig) === contig)
      if (!extent) extents.push((extent = { ...loci[0]! }))
      for (const [i, line] of lines.entries()) {
        if (rows.lines.length === MAX_ROWS) return update({ phase: 'full' })
        // The index's columns place a record, and no schema could say all that they can.
        const { start, end } = loci[i]!
        rows.lines.push(line)
        rows.contigs.push(contig)
        rows.starts.push(start)
        rows.ends.push(end)
        rows.scores.push(
          score ? scoreOfLevel(jsonLines.fieldReader(line, records[i]!).level(score.field), score) : NaN,
        )
        extent.start = Math.min(extent.start, start)
        extent.end = Math.max(extent.end, end)
        // BED lines may be wider than those at the start of the file.
        const fields = Object.keys(records[i]!)
        if (fields.length > state.columns.length) state.columns = [...new Set([...state.columns, ...fields])]
      }
      if (performance.now() - updatedMs > UPDATE_MS) {
        updatedMs = performance.now()
        update({})
      }
      await pace()
    }
    update({ phase: 'done' })
  }
  useEffect(() => {
    load().catch((error: unknown) => {
      const mayPass = !(error instanceof UsageError)
      if (!signal.aborted) update({ phase: 'failed', error: { message: messageOf(error), mayPass } })
    })
    return () => controller.abort()
  }, [run])

  const cancel = (): void => {
    controller.abort()
    update({ phase: 'cancelled' })
  }
  return { ...state, cancel }
}
