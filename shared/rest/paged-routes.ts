import { StaleIndexError } from '../errors.ts'
import { collect } from '../query/results.ts'
import { buildGone, findIndex, findMatchArity, isPublished, requireBuild } from './builds.ts'
import { type Call, secondsSince } from './call.ts'
import { readFormat, readLimit, requiredText, splitAtCommas } from './parameters.ts'
import { columnsJson, rowsJson } from './record-json.ts'
import { readRecordPage } from './record-page.ts'
import { envelopeReply, lengthReply } from './reply.ts'
import { type Cursor, type MatchCursor, type QueryCursor, readToken, writeToken } from './token.ts'

interface Page {
  members: object
  dataJson: string
  next: Cursor | undefined
}

export function answerQuery(call: Call, index: string): Promise<Response> {
  return firstPage(call, {
    route: 'query',
    ...readQuestion(call, index),
    format: readFormat(call.parameters),
  })
}

/** Gives the bytes that the query would read, from the index alone. */
export async function answerQueryHead(call: Call, index: string): Promise<Response> {
  const cursor: QueryCursor = { route: 'query', ...readQuestion(call, index), format: 'row', limit: 0 }
  return lengthReply((await readRecordPage(call, cursor)).progress.bytesTotal)
}

export async function answerMatch(call: Call, index: string): Promise<Response> {
  const question = readQuestion(call, index)
  const arity = await findMatchArity(call, index, question.q.length)
  return firstPage(call, { route: 'match', ...question, arity })
}

export async function answerContinuation(call: Call): Promise<Response> {
  const cursor = readToken(requiredText(call.parameters, 'token'))
  if (!(await isPublished(call, cursor))) throw buildGone()
  try {
    return toReply(await readPage(call, cursor))
  } catch (error) {
    throw error instanceof StaleIndexError ? buildGone() : error
  }
}

function readQuestion({ parameters }: Call, index: string): Omit<MatchCursor, 'route'> {
  const q = splitAtCommas(requiredText(parameters, 'q'))
  return { index, arity: q.length, q, limit: readLimit(parameters), page: 1, given: 0 }
}

async function firstPage(call: Call, cursor: Cursor): Promise<Response> {
  const page = await readPage(call, cursor)
  // A token for a build that is already replaced could only give 409.
  return toReply(page.next && !(await isPublished(call, page.next)) ? await readPage(call, cursor) : page)
}

function toReply({ members, dataJson, next }: Page): Response {
  return envelopeReply({ ...members, continuation: next ? writeToken(next) : null }, dataJson)
}

function readPage(call: Call, cursor: Cursor): Promise<Page> {
  return cursor.route === 'query' ? queryPage(call, cursor) : matchPage(call, cursor)
}

async function queryPage(call: Call, cursor: QueryCursor): Promise<Page> {
  const { index, q, page, limit, format } = cursor
  const { lines, progress, filtered, searchedAtMs, next } = await readRecordPage(call, cursor)
  const members = {
    profile: { fetch: secondsSince(searchedAtMs), query: (searchedAtMs - call.startedAtMs) / 1000 },
    index,
    q,
    count: lines.length,
    restricted: 0,
    progress: { bytes_read: progress.bytesRead, bytes_total: progress.bytesTotal, filtered },
    page,
    limit,
  }
  return { members, dataJson: format === 'row' ? rowsJson(lines) : columnsJson(lines), next }
}

async function matchPage(call: Call, cursor: MatchCursor): Promise<Page> {
  const { engine, limits, signal } = call
  const { index, arity, q, page, limit, given, afterKey } = cursor
  await findIndex(call, index, arity)
  let { build } = cursor
  const batches = engine.match(index, q, {
    signal,
    afterKey,
    arity,
    // One more than a page shows whether another follows.
    limit: Math.min((limit ?? Infinity) - given, limits.pageKeys + 1),
    onStart: head => void (build = requireBuild(head, cursor.build)),
  })
  const found = await collect(batches, batch => batch)
  const keys = found.slice(0, limits.pageKeys)
  const seconds = secondsSince(call.startedAtMs)
  return {
    members: { profile: { fetch: seconds, query: seconds }, index, qs: q, limit, page, count: keys.length },
    dataJson: JSON.stringify(keys),
    next:
      found.length > keys.length
        ? { ...cursor, build, page: page + 1, given: given + keys.length, afterKey: keys.at(-1)! }
        : undefined,
  }
}
