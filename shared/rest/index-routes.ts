import { compareUtf8 } from '../format/bytes.ts'
import type { IndexInfo } from '../format/catalog.ts'
import { findIndex } from './builds.ts'
import { type Call, secondsSince } from './call.ts'
import { optionalText, splitAtCommas, toInteger } from './parameters.ts'
import { tooLarge } from './refusal.ts'
import { envelopeReply } from './reply.ts'

// The routes that describe indexes, and have no pages.

type Listed = Pick<IndexInfo, 'name' | 'arity' | 'schema' | 'keys' | 'locus'> & { builtAt?: string }

export async function answerIndexes({ engine, signal }: Call): Promise<Response> {
  // Scripts call this route to make Bio-Index notice a new build.
  engine.directory.forget()
  const catalog = await engine.directory.catalog(signal)
  const listed: Listed[] = [...catalog.indexes, ...(catalog.unbuilt ?? [])]
  const data = listed
    .sort((a, b) => compareUtf8(a.name, b.name) || a.arity - b.arity)
    .map(({ name, builtAt, schema, keys, locus }) => ({
      index: name,
      // Bio-Index gives whole seconds and no zone.
      built: builtAt?.replace(/(\.\d+)?Z$/, '') ?? null,
      schema,
      compressed: 0,
      query: { keys, locus },
    }))
  return envelopeReply({ count: data.length, data })
}

export async function answerCount(call: Call, index: string): Promise<Response> {
  const q = splitAtCommas(optionalText(call.parameters, 'q'))
  await findIndex(call, index, q.length)
  const count = await call.engine.count(index, q, { signal: call.signal })
  return envelopeReply({ profile: { query: secondsSince(call.startedAtMs) }, index, q, count })
}

export async function answerKeys(call: Call, index: string, arityText: string): Promise<Response> {
  const arity = toInteger(arityText, 'path', 'arity')
  await findIndex(call, index, arity)
  const columns = splitAtCommas(optionalText(call.parameters, 'columns'))
  const batches: string[][][] = []
  let chars = 0
  for await (const tuples of call.engine.keys(index, arity, { columns, signal: call.signal })) {
    if ((chars += JSON.stringify(tuples).length) > call.limits.answerBytes) throw tooLarge()
    batches.push(tuples)
  }
  return envelopeReply({ profile: { query: secondsSince(call.startedAtMs) }, index, keys: batches.flat() })
}
