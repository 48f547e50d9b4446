import type { Stored } from '../format/head.ts'
import { foldKey } from '../schema/keys.ts'
import type { FeatureColumns } from './feature.ts'

// The index stores groups of lines. A group holds whole models: as a rule one, and more where hashes collide.
// So it may give too much, never too little, and a reader links the lines and keeps what was asked for.

/** The checksum of its lines, and then file, offset, textBytes and blockBytes of each stretch of them. */
export type GroupRow = [checksum: number, ...pieces: number[]]

/** How far one group reaches on one sequence, with both ends included, and the types that it has there. */
export type SpanRow = [sequence: number, start: number, end: number, group: number, ...types: string[]]

export interface Sequence {
  name: string
  /** Its length, if it is circular. */
  circularBases?: number
}

export interface SpanPage {
  first: [sequence: number, start: number]
  last: [sequence: number, greatestEnd: number]
  types: string[]
  page: Stored<SpanRow[]>
}

export interface ModelTables {
  /** Hash buckets. A page has the differences between ascending `nameEntry` values. */
  names: { page: Stored<number[]> }[]
  groups: { firstGroup: number; page: Stored<GroupRow[]> }[]
  spans: SpanPage[]
  sequences: Sequence[]
}

export type ModelIndex = { [Table in keyof ModelTables]: Stored<ModelTables[Table]> }

export const OWN_NAMES = ['ID', 'Name', 'Alias']
/** GTF and GENCODE repeat these on every line beneath the feature that they name. */
export const INHERITED_NAMES = ['gene_name', 'gene_id', 'transcript_id']
export const NAMES = [...OWN_NAMES, ...INHERITED_NAMES]

/** How many values the part of a hash that is stored can take. */
export const NAME_MARKS = 2 ** 20

export function namesOf({ attributes }: FeatureColumns, keys: readonly string[]): string[] {
  const names: string[] = []
  for (const key of keys) {
    const values = attributes.get(key)
    if (!values) continue
    for (const value of values) if (value !== '') names.push(value)
    // A comma in an ID or a name is often left unescaped.
    if (values.length > 1) names.push(values.join())
  }
  return names
}

/** The length of its sequence, if this line says that the sequence is circular. */
export function circularBases({ attributes, end }: FeatureColumns): number | undefined {
  return attributes.get('Is_circular')?.[0]?.toLowerCase() === 'true' ? end : undefined
}

/** FNV-1a over UTF-16 code units. Another `prime` gives another hash. */
export function hashText(text: string, prime = 0x01000193): number {
  let hash = 0x811c9dc5
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), prime)
  return hash >>> 0
}

export function hashName(name: string): number {
  return hashText(foldKey(name))
}

export function nameEntry(group: number, nameHash: number): number {
  return group * NAME_MARKS + (nameHash >>> 12)
}

export function addToChecksum(checksum: number, lineCrc: number): number {
  return (Math.imul(checksum, 31) + lineCrc) >>> 0
}
