import type { IndexInfo } from '../../../shared/format/catalog.ts'
import { PATH_FIELD } from '../../../shared/query/batch.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import type { QueryProgress } from '../../../shared/query/options.ts'
import { type Choices, WHOLE_GENOME } from '../../../shared/query/resolve.ts'
import type { Locus } from '../../../shared/schema/locus.ts'
import type { PageState } from '../address.ts'
import { type Score, scoreChoices } from '../plot/score.ts'
import { createPacer } from '../use-task.ts'
import { toChoices, toQueryOptions } from './request.ts'
import { Rows } from './rows.ts'
import { MAX_ROWS, type RowStream, UPDATE_MS, useRowStream } from './use-row-stream.ts'

/** A whole genome is read unasked only from an index with no more data than this. */
const SMALL_DATA_BYTES = 16e6
/** An answer larger than this takes long enough to be worth counting ahead. */
const COUNT_AHEAD_BYTES = 1e6

export interface Loading extends RowStream {
  /** Exact, once known. */
  count?: number
  progress?: QueryProgress
  choices?: Choices
  /** None for the whole genome. */
  regions?: Locus[]
  /** The index is over several tables, so it matters which of them a record is in. */
  hasManyTables?: boolean
  scores: Score[]
  score?: Score | undefined
}

/** Streams the records of the state's query. `attempt` restarts it, and above 0 insists on a held one. */
export function useRows(
  engine: Engine,
  info: IndexInfo,
  state: PageState,
  attempt: number,
): Loading & { cancel: () => void } {
  const options = toQueryOptions(state)
  const create = (): Loading => ({
    rows: new Rows(),
    phase: 'starting',
    rowCount: 0,
    columns: [],
    scores: [],
  })
  const load = async (
    loading: Loading,
    update: (change: Partial<Loading>) => void,
    signal: AbortSignal,
  ): Promise<void> => {
    const { head, schema } = await engine.directory.index(info.name, info.arity, signal)
    const choices = await toChoices(engine, info, state.args, signal)
    const scores = scoreChoices(head.fields, info.summary)
    const score = scores.find(({ field }) => field === state.y) ?? scores[0]
    const hasManyTables = head.fileCount > 1 && head.features.includes('tables') && !head.definition.pack
    update({
      choices,
      columns: hasManyTables ? [PATH_FIELD, ...head.fields] : head.fields,
      hasManyTables,
      scores,
      score,
    })
    const isEverything = info.locus && choices.at(-1) === WHOLE_GENOME && Object.keys(options).length === 0
    if (isEverything && attempt === 0 && info.dataBytes > SMALL_DATA_BYTES)
      return update({ phase: 'held', regions: [] })

    let isCounting = Object.keys(options).length > 0
    const onProgress = (progress: QueryProgress): void => {
      loading.progress = progress
      if (isCounting || progress.bytesTotal < COUNT_AHEAD_BYTES) return
      isCounting = true
      // A failure here will show in the reading too.
      engine.count(info.name, choices, { signal }).then(
        count => update({ count }),
        () => {},
      )
    }
    const onStart = (_: unknown, regions: Locus[]): void => update({ phase: 'reading', regions })
    const pace = createPacer(signal)
    const timer = setInterval(() => update({}), UPDATE_MS)
    try {
      for await (const batch of engine.query(info.name, choices, {
        ...options,
        withPath: hasManyTables,
        signal,
        onStart,
        onProgress,
      })) {
        if (loading.rows.lines.length >= MAX_ROWS) return update({ phase: 'full' })
        loading.rows.add(batch, schema, score)
        if (loading.rowCount === 0) update({})
        await pace()
      }
      update({ phase: 'done', count: loading.rows.lines.length })
    } finally {
      clearInterval(timer)
    }
  }
  return useRowStream(create, load, [engine, info, attempt, JSON.stringify([state.args, options, state.y])])
}
