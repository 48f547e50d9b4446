import { jsonLines } from '../../shared/records/json-lines/format.ts'
import { layoutFields } from '../../shared/records/tables/layout.ts'
import { type Locus, normalizeContig } from '../../shared/schema/locus.ts'
import type { TabixReader } from '../../shared/tabix/tabix-reader.ts'
import { type Score, scoreOfRecord } from '../page/plot/score.ts'
import { Rows } from '../page/results/rows.ts'
import { MAX_ROWS, type RowStream, UPDATE_MS, useRowStream } from '../page/results/use-row-stream.ts'
import { createPacer } from '../page/use-task.ts'

export interface RegionRows extends RowStream {
  /** Undefined for the whole file. */
  region?: Locus | undefined
  /** From the first record to the furthest end, for each contig that has any. */
  extents: Locus[]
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
  const create = (): RegionRows => ({
    rows: new Rows(),
    rowCount: 0,
    phase: 'reading',
    columns: tabixFields(reader),
    extents: [],
  })
  const load = async (
    state: RegionRows,
    update: (change: Partial<RegionRows>) => void,
    signal: AbortSignal,
  ): Promise<void> => {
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
        rows.scores.push(score ? scoreOfRecord(jsonLines.fieldReader(line, records[i]!), score) : NaN)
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
  return useRowStream(create, load, [reader, text, score?.field, attempt])
}
