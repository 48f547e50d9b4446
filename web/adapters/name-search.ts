import { UsageError } from '../../shared/errors.ts'
import type { BioIndex } from '../../shared/query/bio-index.ts'
import { foldKey } from '../../shared/schema/keys.ts'
import type { Locus } from '../../shared/schema/locus.ts'
import { parseSchema, type Schema } from '../../shared/schema/schema.ts'
import { placeRecord } from './placed-record.ts'
import type { Track } from './track.ts'

/** Each completion costs a look-up of its place. */
const COMPLETIONS_OF_A_KIND = 8

interface NamedPlace extends Locus {
  name: string
}

/** Finds genes, and the IDs of `idIndex`, for a track. */
export class NameSearch {
  private readonly db: BioIndex
  private readonly track: Track
  private readonly idIndex: string | undefined

  constructor(db: BioIndex, track: Track, idIndex: string | undefined) {
    this.db = db
    this.track = track
    this.idIndex = idIndex
  }

  async find(name: string): Promise<NamedPlace | undefined> {
    // `locate` also takes contigs and regions, which are the browser's to resolve.
    const genes = await this.db.matchGenes(name, { limit: COMPLETIONS_OF_A_KIND })
    const gene = genes.find(gene => foldKey(gene) === foldKey(name))
    return (gene === undefined ? undefined : await this.placeGene(gene)) ?? this.placeId(name)
  }

  async complete(prefix: string): Promise<NamedPlace[]> {
    const limit = COMPLETIONS_OF_A_KIND
    const [genes, ids] = await Promise.all([
      this.db.matchGenes(prefix, { limit }),
      this.completeIds(prefix, limit),
    ])
    const places = [...genes.map(gene => this.placeGene(gene)), ...ids.map(id => this.placeId(id))]
    return (await Promise.all(places)).filter(place => place !== undefined)
  }

  private async completeIds(prefix: string, limit: number): Promise<string[]> {
    // A template index has no keys to complete.
    if (!this.idIndex || (await this.idSchema())?.locus) return []
    return this.db.match(this.idIndex, [prefix], { limit, arity: 1 })
  }

  private async placeGene(name: string): Promise<NamedPlace | undefined> {
    try {
      const { contig, start, end } = await this.db.locate(this.track.info.name, this.track.info.arity, name)
      // The region that a gene stands for in a query leaves out its last base.
      return Number.isFinite(end) ? { name, contig, start, end: end + 1 } : undefined
    } catch (error) {
      // The gene is on a contig that the index lacks.
      if (error instanceof UsageError) return undefined
      throw error
    }
  }

  private async placeId(name: string): Promise<NamedPlace | undefined> {
    if (!this.idIndex) return undefined
    const locus = (await this.idSchema())?.locus ?? this.track.locus
    if (locus.kind === 'template' && !locus.pattern.test(name)) return undefined
    for await (const line of this.db.query(this.idIndex, [name]).jsonLines()) {
      const record = placeRecord(line, locus)
      if (record) return { name, contig: record.contig, start: record.start, end: record.end }
    }
    return undefined
  }

  private async idSchema(): Promise<Schema | undefined> {
    const info = (await this.db.indexes()).find(({ name, arity }) => name === this.idIndex && arity === 1)
    return info && parseSchema(info.schema)
  }
}
