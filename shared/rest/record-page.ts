import { encodeUtf8 } from '../format/bytes.ts'
import type { QueryProgress } from '../query/options.ts'
import { byPlaceInData } from '../query/tree-search.ts'
import { findIndex, requireBuild } from './builds.ts'
import type { Call } from './call.ts'
import { tooLarge } from './refusal.ts'
import type { Place, QueryCursor } from './token.ts'

interface RecordPage {
  lines: string[]
  /** Of the whole answer, not of this page. */
  progress: QueryProgress
  /** Records that lay among those given, and did not match. */
  filtered: number
  searchedAtMs: number
  next: QueryCursor | undefined
}

/** Reads from the cursor until the page is full, and one record more, so that no last page is empty. */
export async function readRecordPage(call: Call, cursor: QueryCursor): Promise<RecordPage> {
  const { engine, limits, signal } = call
  const { head } = await findIndex(call, cursor.index, cursor.q.length)
  const recordsLeft = (cursor.limit ?? Infinity) - cursor.given
  const lines: string[] = []
  let { build, place, bytesTotal } = cursor
  let pageBytes = 0
  let bytesRead = 0
  let filtered = 0
  let searchedAtMs: number | undefined
  const finish = (nextPlace?: Place): RecordPage => ({
    lines,
    progress: { bytesRead, bytesTotal: bytesTotal! },
    filtered,
    searchedAtMs: searchedAtMs!,
    next: nextPlace && {
      ...cursor,
      page: cursor.page + 1,
      given: cursor.given + lines.length,
      build,
      place: nextPlace,
      bytesTotal,
    },
  })

  // The engine reads as far ahead as its limit, so that is set to about a page, and raised if it falls short.
  const recordsPerByte = head.records / Math.max(head.dataBytes, 1)
  for (let guess = Math.ceil(1.05 * limits.pageBytes * recordsPerByte) + 2; ; guess *= 2) {
    const from = place
    let toCome = (from?.skip ?? 0) + Math.min(guess, recordsLeft - lines.length)
    let bytesAhead = 0
    const batches = engine.query(cursor.index, cursor.q, {
      signal,
      limit: Math.min(toCome, Number.MAX_SAFE_INTEGER),
      fromRun: from,
      onStart: started => void (build = requireBuild(started, from && build)),
      onProgress(progress) {
        searchedAtMs ??= performance.now()
        if (!from) bytesTotal = progress.bytesTotal
        if (cursor.limit === null && progress.bytesTotal > limits.answerBytes) throw tooLarge()
        bytesAhead = progress.bytesTotal - progress.bytesRead
      },
    })
    for await (const batch of batches) {
      const run = batch.run!
      const given = from && byPlaceInData(run, from) === 0 ? from.skip : 0
      // The last batch may be cut short by the limit, and then does not show how many records matched.
      if ((toCome -= batch.lines.length) > 0 && given === 0) filtered += run.records - batch.lines.length
      let runBytes = 0
      for (const [skip, line] of batch.lines.entries()) {
        const bytes = lineBytes(line)
        runBytes += bytes
        if (skip < given) continue
        if (pageBytes > limits.pageBytes) return finish({ file: run.file, offset: run.offset, skip })
        lines.push(line)
        pageBytes += bytes
        bytesRead = bytesTotal! - bytesAhead - Math.max(run.textBytes - runBytes, 0)
      }
      place = { file: run.file, offset: run.offset, skip: batch.lines.length }
    }
    if (toCome > 0) bytesRead = bytesTotal!
    if (toCome > 0 || lines.length === recordsLeft) return finish()
  }
}

/** With its newline. */
function lineBytes(line: string): number {
  return (/[\u0080-\uffff]/.test(line) ? encodeUtf8(line).length : line.length) + 1
}
