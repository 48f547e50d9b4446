import { mapLimited } from '../../../shared/concurrency.ts'
import { messageOf } from '../../../shared/errors.ts'
import type { Catalog, IndexInfo } from '../../../shared/format/catalog.ts'
import { READS_IN_FLIGHT } from '../../../shared/query/connection.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import { WHOLE_GENOME } from '../../../shared/query/resolve.ts'
import { collect } from '../../../shared/query/results.ts'
import { jsonLines } from '../../../shared/records/json-lines/format.ts'
import { type FieldReader, keyValues, recordLocus } from '../../../shared/schema/placement.ts'
import { parseSchema } from '../../../shared/schema/schema.ts'
import { splitWords } from '../../../shared/search/words.ts'
import type { PageState } from '../address.ts'

const HITS_PER_GROUP = 5
const MAX_LABEL_CHARS = 120

interface Hit {
  label: string
  to: PageState
}

/** The hits of one kind in one index, or why there are none. */
interface HitGroup {
  title: string
  hits: Hit[]
  error?: string
}

type Lookup = [title: string, find: () => Promise<Hit[]>]

/** The first genes, IDs and records of a root that start with a text. The open index comes first. */
export async function findHits(
  engine: Engine,
  catalog: Catalog,
  open: { info: IndexInfo | undefined; args: readonly string[] },
  text: string,
  signal: AbortSignal,
): Promise<HitGroup[]> {
  const options = { limit: HITS_PER_GROUP, signal }
  let genes: Promise<string[]> | undefined

  const findGenes = async (info: IndexInfo): Promise<Hit[]> => {
    const keys = (info === open.info && open.args.length === info.arity ? open.args : info.example).slice(
      0,
      -1,
    )
    return (await (genes ??= engine.matchGenes(text, options))).map(gene => ({
      label: keys.length > 0 ? `${gene} (${keys.join(', ')})` : gene,
      to: { index: info.name, args: [...keys, gene] },
    }))
  }
  const findIds = async ({ name, arity, keys, locus }: IndexInfo): Promise<Hit[]> => {
    const rest = locus ? [WHOLE_GENOME] : []
    const ids = await collect(engine.match(name, [text], { ...options, arity }), found => found)
    // With further keys to choose, the hit only fills in the form.
    const toState = (id: string): PageState =>
      keys.length === 1
        ? { index: name, args: [id, ...rest] }
        : { index: name, args: [id], arity: String(arity) }
    return ids.map(id => ({ label: id, to: toState(id) }))
  }
  const findRecords = async (info: IndexInfo): Promise<Hit[]> => {
    const all: PageState = { index: info.name, args: [], words: text }
    const lines = await collect(engine.search(info.name, [text], options), batch => batch.lines)
    const hits = lines.map(line => {
      const fields = jsonLines.fieldReader(line, jsonLines.parse(line))
      const label = info.text!.flatMap(field => fields.nestedTexts(field) ?? []).join(' · ')
      const args = argumentsFor(info, fields)
      return { label: label.slice(0, MAX_LABEL_CHARS), to: args ? { index: info.name, args } : all }
    })
    return hits.length > 0 ? [...hits, { label: 'All matching records', to: all }] : []
  }

  const lookups: Lookup[] = []
  for (const info of new Set([...(open.info ? [open.info] : []), ...catalog.indexes])) {
    const { name, keys } = info
    if (keys.length > 0) lookups.push([`${keys[0]} in ${name}`, () => findIds(info)])
    if (catalog.genes && parseSchema(info.schema).locus?.kind === 'fields')
      lookups.push([`genes in ${name}`, () => findGenes(info)])
    // Of several indexes with one name, a search uses the first that has text.
    if (info === catalog.indexes.find(other => other.name === name && other.text) && splitWords(text)[0])
      lookups.push([`text in ${name}`, () => findRecords(info)])
  }
  const distinct = lookups.filter(([title], i) => lookups.findIndex(([other]) => other === title) === i)
  const groups = await mapLimited(distinct, READS_IN_FLIGHT, ([title, find]) =>
    // One stale index must not hide the hits of the others.
    find().then(
      (hits): HitGroup => ({ title, hits }),
      (error: unknown) => ({ title, hits: [], error: messageOf(error) }),
    ),
  )
  return groups.filter(({ hits, error }) => hits.length > 0 || error)
}

/** The arguments of a query that finds a record, unless it lacks a key or a locus. */
function argumentsFor(info: IndexInfo, fields: FieldReader): string[] | undefined {
  const { keys, locus: form } = parseSchema(info.schema)
  const args = keys.map(names => keyValues(names, fields)[0])
  if (form) {
    const locus = recordLocus(form, fields)
    if (!locus) return undefined
    // A record of no length overlaps only a region that reaches past it on both sides.
    const [start, end] = locus.end > locus.start ? [locus.start, locus.end] : [locus.start - 1, locus.end + 1]
    args.push(
      form.kind === 'template' ? keyValues([form.field], fields)[0] : `${locus.contig}:${start}-${end}`,
    )
  }
  return args.every(arg => arg !== undefined) ? args : undefined
}
