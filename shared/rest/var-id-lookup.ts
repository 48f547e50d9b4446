import type { IndexInfo } from '../format/catalog.ts'
import type { DataRecord } from '../records/record-format.ts'
import { quote } from '../wording.ts'
import { type Call, secondsSince } from './call.ts'
import { Refusal, tooLarge } from './refusal.ts'
import { envelopeReply } from './reply.ts'

const RS_ID_FIELD = /^(dbsnp|rs_?id)$/i
const VAR_ID_FIELD = /^var(iant)?_?id$/i
const FREQUENCY_FIELD = /^(maf|eaf|af)$/i
const USUAL_INDEX = /^(variants?|dbsnp|rs_?ids?)$/i

/** Gives the variant that most of the rsID's records name; of equals, the one with the greater allele frequency. */
export async function answerVarIdLookup(
  call: Call,
  rsid: string,
  chosenIndex: string | undefined,
): Promise<Response> {
  const { engine, limits, signal } = call
  const index = chosenIndex ?? chooseIndex((await engine.directory.catalog(signal)).indexes)
  const variants = new Map<string, { varid: string; records: number; frequency: number }>()
  const batches = engine.query(index, [rsid], {
    signal,
    onProgress({ bytesTotal }) {
      if (bytesTotal > limits.answerBytes) throw tooLarge()
    },
  })
  for await (const { records } of batches) {
    for (const record of records) {
      const varid = valueOf(record, VAR_ID_FIELD)
      if (typeof varid !== 'string') continue
      const variant = variants.get(varid) ?? { varid, records: 0, frequency: 0 }
      variant.records++
      const frequency = valueOf(record, FREQUENCY_FIELD)
      if (typeof frequency === 'number' && frequency > variant.frequency) variant.frequency = frequency
      variants.set(varid, variant)
    }
  }
  const [best] = [...variants.values()].sort((a, b) => b.records - a.records || b.frequency - a.frequency)
  if (!best) throw new Refusal(404, `The index ${quote(index)} has no varId for ${quote(rsid)}.`)
  const profile = { dynamo_fetch: secondsSince(call.startedAtMs) }
  return envelopeReply({ profile, index, q: rsid, data: { rsid, varid: best.varid } })
}

function chooseIndex(indexes: readonly IndexInfo[]): string {
  const fitting = indexes.filter(
    ({ arity, keys }) => arity === 1 && keys[0]?.split('|').some(field => RS_ID_FIELD.test(field)),
  )
  const chosen = fitting.find(({ name }) => USUAL_INDEX.test(name)) ?? fitting[0]
  if (chosen) return chosen.name
  throw new Refusal(404, 'No index is keyed by rsID. Build one with the schema "dbSNP" or "varId|dbSNP".')
}

function valueOf(record: DataRecord, field: RegExp): unknown {
  return Object.entries(record).find(([name]) => field.test(name))?.[1]
}
