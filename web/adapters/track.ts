import { UsageError } from '../../shared/errors.ts'
import type { IndexInfo } from '../../shared/format/catalog.ts'
import type { BioIndex } from '../../shared/query/bio-index.ts'
import type { Arguments } from '../../shared/query/options.ts'
import { type Locus, normalizeContig } from '../../shared/schema/locus.ts'
import { type FieldLocus, parseSchema } from '../../shared/schema/schema.ts'
import { listNames, plural, quote } from '../../shared/wording.ts'
import type { TrackOptions } from './options.ts'
import { type PlacedRecord, placeRecord } from './placed-record.ts'

/** The records of one index that have some keys, as a genome browser asks for them. */
export interface Track {
  info: IndexInfo
  locus: FieldLocus
  keys: Arguments
  /** As the data spells them. */
  contigs: string[]
  /** In order of start. A contig that the index lacks has none. */
  records(region: Locus): Promise<PlacedRecord[]>
}

export async function openTrack(db: BioIndex, options: TrackOptions): Promise<Track> {
  const { index, keys = [], where, labelField } = options
  const indexes = await db.indexes()
  const info = indexes.find(({ name, arity }) => name === index && arity === keys.length + 1)
  const locus = info && parseSchema(info.schema).locus
  if (!info || locus?.kind !== 'fields') {
    const known = listNames(indexes.map(({ name, schema }) => `${name} (${schema})`))
    throw new UsageError(
      `No index ${quote(index)} takes ${plural(keys.length, 'key')} and then a region. The indexes are: ${known}.`,
    )
  }
  const contigs = (await db.contigs(index, info.arity)).map(({ name }) => name)
  const spellings = new Map(contigs.map(name => [normalizeContig(name), name]))

  async function records(region: Locus): Promise<PlacedRecord[]> {
    const contig = spellings.get(normalizeContig(region.contig))
    // Browsers ask for fractions of a base, and for places before a contig's start.
    const [start, end] = [Math.max(Math.floor(region.start), 0), Math.ceil(region.end)]
    if (contig === undefined || end <= start) return []
    const found: PlacedRecord[] = []
    for await (const line of db.query(index, [...keys, `${contig}:${start}-${end}`], { where }).jsonLines()) {
      const record = placeRecord(line, locus!, labelField)
      if (record) found.push(record)
    }
    return found.sort((a, b) => a.start - b.start)
  }
  return { info, locus, keys, contigs, records }
}
